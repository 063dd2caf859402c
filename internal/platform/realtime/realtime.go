// Package realtime sets up threads that have to keep time.
package realtime

import (
	"runtime"
	"time"
)

// Priority is a real-time priority of the system's. Zero is none. macOS ranks no real-time
// threads, so there it is the thread's period in microseconds.
type Priority int32

// Claim gives the calling goroutine a thread of its own, whose timers are exact.
// The thread ends with the goroutine.
func Claim() {
	runtime.LockOSThread()
	Sharpen()
	prepare()
}

// Bell wakes another thread, also one of another process, when a word has changed.
// Each system has its own.
type Bell interface {
	// Ring is for the side that has changed the word. Audio thread.
	Ring()
	// Wait returns when the word may no longer be what was seen, and at the
	// latest after a limit. Audio thread.
	Wait(seen uint32, limit time.Duration)
}
