package native

/*
#include "native.h"
*/
import "C"

import (
	"sync"
	"time"

	"tutti/internal/platform/realtime"
)

// Plugins expect one thread to make them, draw their editors and fire their timers.
// This is that thread, for all in a process. It sleeps until it is needed.

// Chore is called on the main thread whenever that has woken. It returns how soon
// it has to be called again, or 0 if it can wait.
type Chore interface{ Tend() time.Duration }

var (
	jobs = make(chan func(), 64)
	// Chores belongs to the main thread.
	Chores = map[Chore]bool{}
)

var startMain = sync.OnceFunc(func() {
	started := make(chan struct{})
	go func() {
		realtime.Claim()
		C.tp_loop_start()
		for close(started); ; {
			C.tp_loop_turn(turn())
		}
	}()
	<-started
})

// turn returns how many milliseconds the thread may then sleep.
func turn() C.int {
	for len(jobs) > 0 {
		(<-jobs)()
	}
	limit := C.int(-1)
	for chore := range Chores {
		if wait := C.int(chore.Tend().Milliseconds()); wait > 0 && (limit < 0 || wait < limit) {
			limit = wait
		}
	}
	return limit
}

// Main runs a function on the main thread, and waits for it.
func Main(do func()) {
	startMain()
	done := make(chan struct{})
	jobs <- func() {
		defer close(done)
		do()
	}
	C.tp_loop_wake()
	<-done
}
