package jobs

import "time"

// Lane runs jobs one after another, such as all the calls into one node. A job that never
// ends holds up only its own lane. Its methods are for the control goroutine.
type Lane struct {
	loop    *Loop
	last    chan struct{} // closed when the newest job's work has ended
	pending int
	since   time.Time // when the job at the front got there
}

// NewLane returns an idle lane.
func (l *Loop) NewLane() *Lane {
	idle := make(chan struct{})
	close(idle)
	return &Lane{loop: l, last: idle}
}

// Go is [Loop.Go] for a job that waits for its turn. Results come back in order too.
func (l *Lane) Go(work, done func()) {
	turn, ended := l.last, make(chan struct{})
	l.last = ended
	if l.pending == 0 {
		l.since = time.Now()
	}
	l.pending++
	l.loop.running++
	go func() {
		defer close(ended)
		<-turn
		work()
		l.loop.complete(func() {
			l.pending--
			l.since = time.Now()
			if done != nil {
				done()
			}
		})
	}()
}

// Busy reports whether a job is running or waiting.
func (l *Lane) Busy() bool { return l.pending > 0 }

// Stuck reports whether one job has been running for longer than a limit.
func (l *Lane) Stuck(limit time.Duration) bool { return l.Busy() && time.Since(l.since) > limit }

// Drained returns a channel that is closed once the work of all jobs so far has ended.
// Any goroutine may wait for that.
func (l *Lane) Drained() <-chan struct{} { return l.last }
