package native

import (
	"sync"
	"sync/atomic"
	"testing"
	"time"

	. "tutti/internal/testkit"
)

// hang starts a call that lasts until it is let go.
func hang(u User) (letGo func()) {
	entered, release, done := make(chan struct{}), make(chan struct{}), make(chan struct{})
	go func() {
		defer close(done)
		u.Run(func() {
			close(entered)
			<-release
		})
	}()
	<-entered
	return func() {
		close(release)
		<-done
	}
}

func finishes(t *testing.T, what string, u User) {
	t.Helper()
	var done atomic.Bool
	go u.Run(func() { done.Store(true) })
	Eventually(t, what, done.Load)
}

func TestCallsThatAreNotStuckNeverOverlap(t *testing.T) {
	thread := NewThread(time.Hour)
	var inside, overlaps, calls atomic.Int32
	var callers sync.WaitGroup
	for range 8 {
		u := thread.Join()
		callers.Go(func() {
			for range 20 {
				u.Run(func() {
					overlaps.Add(inside.Add(1) - 1)
					time.Sleep(50 * time.Microsecond)
					inside.Add(-1)
					calls.Add(1)
				})
			}
		})
	}
	callers.Wait()
	if overlaps.Load() != 0 || calls.Load() != 160 {
		t.Errorf("%d overlaps in %d calls", overlaps.Load(), calls.Load())
	}
}

func TestAStuckCallStopsOnlyItsOwnUser(t *testing.T) {
	thread := NewThread(10 * time.Millisecond)
	first := thread.Join()
	letFirstGo := hang(first)
	var overtook, chores atomic.Int32
	go first.Run(func() { overtook.Add(1) })

	letSecondGo := hang(thread.Join()) // The stand-in gets stuck too.
	third := thread.Join()
	third.SetChore(func() time.Duration {
		chores.Add(1)
		return time.Millisecond
	})
	finishes(t, "a third user is served", third)
	Eventually(t, "its chore goes on", func() bool { return chores.Load() > 3 })
	if overtook.Load() != 0 {
		t.Error("a user's second call has overlapped its first")
	}

	letFirstGo()
	Eventually(t, "the call that waited is made", func() bool { return overtook.Load() == 1 })
	Eventually(t, "the original thread serves again", func() bool {
		thread.mu.Lock()
		defer thread.mu.Unlock()
		return thread.active == thread.original
	})
	letSecondGo()
	finishes(t, "the third user is still served", third)
	third.Leave()
}

func TestAStuckChoreStopsOnlyItsOwnUser(t *testing.T) {
	thread := NewThread(10 * time.Millisecond)
	stuck, other := thread.Join(), thread.Join()
	entered, release := make(chan struct{}), make(chan struct{})
	defer close(release)
	stuck.Run(func() {
		stuck.SetChore(func() time.Duration {
			close(entered) // A second, overlapping call would panic here.
			<-release
			stuck.Leave()
			return 0
		})
	})
	<-entered
	finishes(t, "the other user is served", other)
}
