package realtime

import (
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Sharpen makes the calling thread's timers exact. Any thread.
func Sharpen() { _, _, _ = unix.RawSyscall(unix.SYS_PRCTL, unix.PR_SET_TIMERSLACK, 1, 0) }

// Sleep sleeps on the calling thread's own timer, where time.Sleep would use
// another's, and round to a millisecond. It may return early.
func Sleep(d time.Duration) {
	span := unix.NsecToTimespec(int64(d))
	_ = unix.Nanosleep(&span, nil)
}

// Current returns the calling thread's priority. Any thread.
func Current() (p Priority) {
	_, _, _ = unix.RawSyscall(unix.SYS_SCHED_GETPARAM, 0, uintptr(unsafe.Pointer(&p)), 0)
	return p
}

// Adopt gives the calling thread a priority, if the user is allowed it.
func Adopt(p Priority) {
	policy := uintptr(unix.SCHED_FIFO | unix.SCHED_RESET_ON_FORK)
	if p == 0 {
		policy = unix.SCHED_NORMAL | unix.SCHED_RESET_ON_FORK
	}
	_, _, _ = unix.RawSyscall(unix.SYS_SCHED_SETSCHEDULER, 0, policy, uintptr(unsafe.Pointer(&p)))
}

// Yield puts the process, which has a group of its own, behind all others, for work that can wait.
func Yield() { _ = unix.Setpriority(unix.PRIO_PGRP, 0, 10) }
