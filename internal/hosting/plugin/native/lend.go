package native

/*
#include "loop.h"
*/
import "C"

import "sync/atomic"

var lent atomic.Pointer[Thread]

// Lend makes the calling thread the main thread of all this process's plugins, while run goes on
// beside it. On macOS they expect the process's first thread, since only that one serves the
// system's timers and its main queue.
func Lend(run func() error) error {
	t := newThread(StuckAfter)
	lent.Store(t)
	defer lent.Store(nil)
	result := make(chan error, 1)
	go func() {
		result <- run()
		t.isRecalled.Store(true)
		C.tp_loop_wake(t.loop)
	}()
	t.serve(t.original)
	return <-result
}

// Lent returns the thread that was given to [Lend], or nil.
func Lent() *Thread { return lent.Load() }
