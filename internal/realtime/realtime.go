// Package realtime sets up threads that have to keep time.
package realtime

import (
	"runtime"
	"time"
)

// Priority is a real-time priority of the system's. Zero is none.
type Priority int32

// Claim gives the calling goroutine a thread of its own, whose timers are exact.
// The thread ends with the goroutine.
func Claim() {
	runtime.LockOSThread()
	Sharpen()
}

// Shadow keeps a thread in step with one of another process, for which it works
// while that waits. The zero value is ready.
type Shadow struct {
	priority Priority
	cpu      int32 // plus 1
}

// Follow takes a priority just below the other's, so that the other can always
// give up waiting. It also moves to the other's CPU, which is then free and warm,
// where an idle one would first have to wake.
func (s *Shadow) Follow(p Priority, cpu int32) {
	if p != s.priority {
		s.priority = p
		Adopt(max(p-1, 0))
	}
	if cpu+1 != s.cpu {
		s.cpu = cpu + 1
		pin(cpu)
	}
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
