package realtime

import (
	"math"
	"sync/atomic"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Futex lets a thread sleep until a word changes, also one that processes share.
type Futex struct{ Word *atomic.Uint32 }

const futexWait, futexWake = 0, 1

// briefWait is the longest that a thread sleeps without telling Go's scheduler.
// It then need not queue for its turn when it wakes.
const briefWait = 20 * time.Millisecond

// Idle is the limit for a thread that has nothing to do until it is rung. Here it is
// none, since a timer makes each wake-up dearer.
const Idle time.Duration = math.MaxInt64

// Ring wakes all that wait.
func (f Futex) Ring() {
	_, _, _ = unix.RawSyscall(unix.SYS_FUTEX, uintptr(unsafe.Pointer(f.Word)), futexWake, math.MaxInt32)
}

// Wait returns when the word may no longer be what was seen, or after a limit.
func (f Futex) Wait(seen uint32, limit time.Duration) {
	span := unix.NsecToTimespec(int64(limit))
	switch {
	case limit == Idle:
		_, _, _ = unix.Syscall6(unix.SYS_FUTEX, uintptr(unsafe.Pointer(f.Word)), futexWait, uintptr(seen), 0, 0, 0)
	case limit <= briefWait:
		_, _, _ = unix.RawSyscall6(unix.SYS_FUTEX, uintptr(unsafe.Pointer(f.Word)), futexWait, uintptr(seen), uintptr(unsafe.Pointer(&span)), 0, 0)
	default:
		_, _, _ = unix.Syscall6(unix.SYS_FUTEX, uintptr(unsafe.Pointer(f.Word)), futexWait, uintptr(seen), uintptr(unsafe.Pointer(&span)), 0, 0)
	}
}

// NewBell returns a bell for a thread of this process, and a function that releases it.
func NewBell(word *atomic.Uint32) (bell Bell, release func(), err error) {
	return Futex{word}, func() {}, nil
}
