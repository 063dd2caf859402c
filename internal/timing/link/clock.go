package link

import (
	"sync"
	"time"

	"tutti/internal/platform/hostclock"
	"tutti/latencycomp"
)

// clock is a peer's time and its alarm.
type clock interface {
	now() latencycomp.HostTime
	// lead returns local time less host time. It changes slowly, if at all.
	lead() time.Duration
	// wakeAt replaces the alarm.
	wakeAt(t latencycomp.HostTime)
	// start has tick called whenever the alarm is due, one call at a time.
	start(tick func())
	// stop returns once the alarm's work has ended for good.
	stop()
}

// systemClock is the host clock, with one goroutine for the alarm.
type systemClock struct {
	rawClock
	alarm   *time.Timer
	stopped chan struct{}
	running sync.WaitGroup
}

func newSystemClock() *systemClock {
	return &systemClock{alarm: time.NewTimer(0), stopped: make(chan struct{})}
}

func (*systemClock) now() latencycomp.HostTime { return hostclock.Now() }

func (c *systemClock) wakeAt(t latencycomp.HostTime) { c.alarm.Reset(time.Duration(t - c.now())) }

func (c *systemClock) start(tick func()) {
	c.running.Go(func() {
		for {
			select {
			case <-c.alarm.C:
				tick()
			case <-c.stopped:
				return
			}
		}
	})
}

func (c *systemClock) stop() {
	close(c.stopped)
	c.running.Wait()
}
