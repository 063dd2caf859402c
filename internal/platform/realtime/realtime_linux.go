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
func Current() Priority { return priorityOf(0) }

// Adopt gives the calling thread a priority. If the user may not take it, the desktop is asked,
// and the thread goes on as it is until that has answered. Audio thread, after [Claim].
func Adopt(p Priority) {
	policy := unix.SCHED_FIFO
	if p == 0 {
		policy = unix.SCHED_NORMAL
	}
	schedule(0, policy, p)
	post(request{Thread: currentThread(), Priority: p})
}

// Resign is for a thread that has adopted a priority, before it ends. Linux needs nothing.
func Resign() {}

func currentThread() threadID { return threadID(unix.Gettid()) }

// priorityOf takes 0 for the calling thread, as schedule does.
func priorityOf(thread threadID) (p Priority) {
	_, _, _ = unix.RawSyscall(unix.SYS_SCHED_GETPARAM, uintptr(thread), uintptr(unsafe.Pointer(&p)), 0)
	return p
}

func schedule(thread threadID, policy int, p Priority) (allowed bool) {
	_, _, errno := unix.RawSyscall(unix.SYS_SCHED_SETSCHEDULER, uintptr(thread), uintptr(policy|unix.SCHED_RESET_ON_FORK), uintptr(unsafe.Pointer(&p)))
	return errno == 0
}

// Yield puts the process, which has a group of its own, behind all others, for work that can wait.
func Yield() { _ = unix.Setpriority(unix.PRIO_PGRP, 0, 10) }
