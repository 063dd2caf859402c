// Package realtime sets up threads that have to keep time.
package realtime

import "runtime"

// Priority is a real-time priority of the system's. Zero is none.
type Priority int32

// Claim gives the calling goroutine a thread of its own, whose timers are exact.
// The thread ends with the goroutine.
func Claim() {
	runtime.LockOSThread()
	Sharpen()
}
