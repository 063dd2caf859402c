// Package jobs keeps slow work away from the control goroutine.
//
// One goroutine, that of a [Loop], owns the session and the control side of the mixer.
// Other goroutines hand it short steps with [Loop.Do]. It hands whatever may wait for a
// plugin, a disk or a device to [Loop.Go], and gets the result back as one more step.
// Whoever needs that result waits for a [Promise], which has a deadline.
package jobs

import (
	"errors"
	"sync"
	"time"
)

// ErrEnded is the answer to a step that comes too late.
var ErrEnded = errors.New("the engine is quitting")

// Loop is the control goroutine and its queue of steps.
type Loop struct {
	// lockstep means that the loop has no goroutine of its own: see [NewLockstep].
	lockstep bool
	wake     chan struct{}

	mu     sync.Mutex
	posted []func()
	ended  bool

	// The rest belongs to the control goroutine.
	running int // jobs whose results have yet to come back
	// expected collects what the command that is being run has to wait for. It is nil
	// between commands.
	expected *[]Outcome
}

// NewLoop returns a loop that needs [Loop.Run].
func NewLoop() *Loop { return &Loop{wake: make(chan struct{}, 1)} }

// NewLockstep returns a loop for a render. The one goroutine that uses it is the control
// goroutine, and each step waits for all the jobs that it has started, so no result
// depends on how long a job took.
func NewLockstep() *Loop {
	l := NewLoop()
	l.lockstep = true
	return l
}

// Run takes steps in order, and calls tick at a period, until [Loop.End].
func (l *Loop) Run(period time.Duration, tick func()) {
	ticker := time.NewTicker(period)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			tick()
		case <-l.wake:
			if ended := l.takeSteps(); ended {
				return
			}
		}
	}
}

func (l *Loop) takeSteps() (ended bool) {
	l.mu.Lock()
	steps := l.posted
	l.posted = nil
	ended = l.ended
	l.mu.Unlock()
	for _, step := range steps {
		step()
	}
	return ended
}

// End lets Run return once it has taken the steps that are waiting. Any goroutine.
func (l *Loop) End() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.ended = true
	l.rouse()
}

func (l *Loop) rouse() {
	select {
	case l.wake <- struct{}{}:
	default:
	}
}

// Post queues a step, unless the loop has ended. It never waits. Any goroutine.
func (l *Loop) Post(step func()) (queued bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.ended {
		return false
	}
	l.posted = append(l.posted, step)
	l.rouse()
	return true
}

// Do has the control goroutine take a step, and waits for that. It must not be called
// from within a step.
func (l *Loop) Do(step func() error) error {
	if l.lockstep {
		defer l.Finish()
		return step()
	}
	result := make(chan error, 1)
	if !l.Post(func() { result <- step() }) {
		return ErrEnded
	}
	return <-result
}

// Call is [Loop.Do] for a step that cannot fail, and need not happen once the loop
// has ended.
func (l *Loop) Call(step func()) {
	_ = l.Do(func() error {
		step()
		return nil
	})
}

// Go starts a job: work runs on a goroutine of its own, and then done, if there is one,
// as a step. Control goroutine.
func (l *Loop) Go(work, done func()) {
	l.running++
	go func() {
		work()
		l.complete(done)
	}()
}

func (l *Loop) complete(done func()) {
	l.Post(func() {
		l.running--
		if done != nil {
			done()
		}
	})
}

// Idle reports whether every job has ended. Control goroutine.
func (l *Loop) Idle() bool { return l.running == 0 }

// Finish waits for every job of a lockstep loop. With none, it allocates nothing.
func (l *Loop) Finish() {
	for l.running > 0 {
		<-l.wake
		l.takeSteps()
	}
}

// Outcome is the end of something that a command has set going.
type Outcome interface {
	// Err waits for it, but not past its deadline.
	Err() error
}

// Complete is [Loop.Do] for a command. It also waits for all that the step tells
// [Loop.Expect], and returns the first error.
func (l *Loop) Complete(command func() error) error {
	var expected []Outcome
	err := l.Do(func() error {
		l.expected = &expected
		defer func() { l.expected = nil }()
		return command()
	})
	for _, outcome := range expected {
		if err == nil {
			err = outcome.Err()
		}
	}
	return err
}

// InCommand reports whether a command is being run, whose client waits for the answer.
// Control goroutine.
func (l *Loop) InCommand() bool { return l.expected != nil }

// Expect holds back the answer to the command that is being run until an outcome is
// known. It reports whether there is such a command; if not, nobody will see an error.
// Control goroutine.
func (l *Loop) Expect(o Outcome) (awaited bool) {
	if l.expected == nil {
		return false
	}
	*l.expected = append(*l.expected, o)
	return true
}
