package jobs

import (
	"sync"
	"time"
)

// Turns bounds how many jobs of a kind work at once. A job that is slow gives up its
// turn as it goes on, so that a few which hang cannot hold up all the others.
type Turns struct {
	taken   chan struct{}
	longest time.Duration
}

// NewTurns returns so many turns, each of which lasts at most so long.
func NewTurns(count int, longest time.Duration) *Turns {
	return &Turns{taken: make(chan struct{}, count), longest: longest}
}

// Take waits for a turn, and does the work. Not for the control goroutine.
func (t *Turns) Take(work func()) {
	t.taken <- struct{}{}
	release := sync.OnceFunc(func() { <-t.taken })
	timer := time.AfterFunc(t.longest, release)
	work()
	timer.Stop()
	release()
}
