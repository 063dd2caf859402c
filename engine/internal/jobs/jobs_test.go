package jobs

import (
	"context"
	"errors"
	"slices"
	"sync"
	"testing"
	"time"

	. "tutti/internal/testkit"
)

func run(t *testing.T) *Loop {
	l := NewLoop()
	var running sync.WaitGroup
	running.Go(func() { l.Run(time.Hour, func() {}) })
	t.Cleanup(func() {
		l.End()
		running.Wait()
	})
	return l
}

func TestALaneKeepsItsOrderAndHoldsUpNoOther(t *testing.T) {
	l, release := run(t), make(chan struct{})
	slow, quick := l.NewLane(), l.NewLane()
	var order []int
	l.Call(func() {
		slow.Go(func() { <-release }, func() { order = append(order, 2) })
		slow.Go(func() {}, func() { order = append(order, 3) })
	})
	finish := func(lane *Lane, number int) {
		OK(t, l.Complete(func() error {
			task := NewTask("the job", time.Minute)
			l.Expect(task)
			lane.Go(func() {}, func() {
				order = append(order, number)
				task.End(nil)
			})
			return nil
		}))
	}
	finish(quick, 1)
	close(release)
	finish(slow, 4)
	if !slices.Equal(order, []int{1, 2, 3, 4}) {
		t.Error(order)
	}
}

func TestACommandIsAnsweredWithItsJobsErrorOrItsDeadline(t *testing.T) {
	l := run(t)
	failed := NewTask("the first", time.Minute)
	failed.End(errors.New("the disk is full"))
	for task, cause := range map[*Task]string{failed: "the disk is full", NewTask("the second", time.Millisecond): "the second has not finished after 1ms"} {
		Refused(t, l.Complete(func() error {
			l.Expect(task)
			return nil
		}), cause)
	}
	l.End()
	if err := l.Do(func() error { return nil }); !errors.Is(err, ErrEnded) {
		t.Errorf("after the end: %v", err)
	}
}

func TestAResultThatComesTooLateIsDiscarded(t *testing.T) {
	release, discarded := make(chan struct{}), make(chan int)
	_, err := Within("opening", time.Millisecond, func(context.Context) (int, error) {
		<-release
		return 7, nil
	}, func(late int) { discarded <- late })
	Refused(t, err, "opening has not finished")
	close(release)
	if late := <-discarded; late != 7 {
		t.Error(late)
	}
}

func TestALockstepLoopWaitsForJobsThatJobsStart(t *testing.T) {
	l, depth := NewLockstep(), 0
	var deeper func()
	deeper = func() {
		depth++
		if depth < 5 {
			l.Go(func() {}, deeper)
		}
	}
	l.Call(deeper)
	if depth != 5 || !l.Idle() {
		t.Errorf("it returned at a depth of %d", depth)
	}
}

func TestADoorbellBringsAStepWithNoTick(t *testing.T) {
	l, stepped := run(t), make(chan struct{}, 2)
	bell, err := l.NewDoorbell(func() { stepped <- struct{}{} })
	OK(t, err)
	defer bell.Close()
	bell.Ring()
	Eventually(t, "the step is taken", func() bool { return len(stepped) > 0 })
}
