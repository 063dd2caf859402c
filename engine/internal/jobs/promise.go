package jobs

import (
	"context"
	"fmt"
	"sync"
	"time"
)

// Overdue is the error of a job that has passed its deadline. It may still end later.
type Overdue struct {
	What  string // such as "saving gig.json"
	Limit time.Duration
}

func (o Overdue) Error() string { return fmt.Sprintf("%s has not finished after %v", o.What, o.Limit) }

// Promise is the result of a job, for any goroutine.
type Promise[T any] struct {
	late     Overdue
	deadline time.Time

	once  sync.Once
	done  chan struct{}
	value T
	err   error
}

// Task is a promise with no value.
type Task = Promise[struct{}]

// NewPromise returns a promise that is overdue after a limit. The error then says what
// it was for.
func NewPromise[T any](what string, limit time.Duration) *Promise[T] {
	return &Promise[T]{late: Overdue{what, limit}, deadline: time.Now().Add(limit), done: make(chan struct{})}
}

// NewTask is [NewPromise] for a [Task].
func NewTask(what string, limit time.Duration) *Task { return NewPromise[struct{}](what, limit) }

// Resolve gives the result. Only the first call counts.
func (p *Promise[T]) Resolve(value T, err error) {
	p.once.Do(func() {
		p.value = value
		p.err = err
		close(p.done)
	})
}

// End is Resolve with no value.
func (p *Promise[T]) End(err error) {
	var nothing T
	p.Resolve(nothing, err)
}

// Ready reports whether the result is there.
func (p *Promise[T]) Ready() bool {
	select {
	case <-p.done:
		return true
	default:
		return false
	}
}

// Late reports whether the deadline has passed with no result.
func (p *Promise[T]) Late() bool { return !p.Ready() && time.Now().After(p.deadline) }

// Context returns one that ends at the deadline.
func (p *Promise[T]) Context() (context.Context, context.CancelFunc) {
	return context.WithDeadline(context.Background(), p.deadline)
}

// Wait returns the result, or [Overdue]. The control goroutine may call it only once
// the promise is ready.
func (p *Promise[T]) Wait() (T, error) { return p.WaitUntil(p.deadline) }

// WaitUntil is Wait for a caller that may have less patience.
func (p *Promise[T]) WaitUntil(moment time.Time) (value T, err error) {
	if !p.Ready() {
		timer := time.NewTimer(min(time.Until(moment), time.Until(p.deadline)))
		defer timer.Stop()
		select {
		case <-p.done:
		case <-timer.C:
			return value, p.late
		}
	}
	return p.value, p.err
}

// Err is Wait without the value.
func (p *Promise[T]) Err() error {
	_, err := p.Wait()
	return err
}

// Within does work, but waits for it no longer than a limit. A result that comes too
// late goes to discard, if there is one. Not for the control goroutine.
func Within[T any](what string, limit time.Duration, work func(context.Context) (T, error), discard func(T)) (T, error) {
	p := NewPromise[T](what, limit)
	ctx, cancel := p.Context()
	defer cancel()
	go func() { p.Resolve(work(ctx)) }()
	select {
	case <-p.done:
		return p.value, p.err
	case <-ctx.Done():
	}
	if discard != nil {
		go func() {
			<-p.done
			if p.err == nil {
				discard(p.value)
			}
		}()
	}
	var nothing T
	return nothing, p.late
}

// Try is [Within] for work that has no result.
func Try(what string, limit time.Duration, work func() error) error {
	_, err := Within(what, limit, func(context.Context) (struct{}, error) { return struct{}{}, work() }, nil)
	return err
}
