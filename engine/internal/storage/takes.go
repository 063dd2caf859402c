package storage

import (
	"slices"
	"sync"
	"sync/atomic"

	"tutti/engine/internal/controller"
	"tutti/engine/internal/recorder"
	"tutti/internal/timing/transport"
)

// Takes moves what the present mixer records to the disk, and what earlier ones have left.
type Takes struct {
	controller *controller.Controller
	// recorders has the present one last. Only the control goroutine lengthens the list.
	recorders atomic.Pointer[[]*recorder.Recorder]
	draining  sync.Mutex
}

// NewTakes returns one with no recorder yet.
func NewTakes(c *controller.Controller) *Takes {
	t := &Takes{controller: c}
	t.recorders.Store(new([]*recorder.Recorder))
	return t
}

// FollowMixer is for after a new mixer has been built. Control goroutine.
func (t *Takes) FollowMixer() {
	longer := append(slices.Clip(*t.recorders.Load()), t.controller.Mixer.Recorder)
	t.recorders.Store(&longer)
}

// Drain writes all that has been recorded. In a steady take it allocates nothing. Not for the
// control goroutine.
func (t *Takes) Drain() {
	t.draining.Lock()
	defer t.draining.Unlock()
	recorders := *t.recorders.Load()
	for i, r := range recorders {
		r.Drain()
		if i < len(recorders)-1 {
			t.forgetOldest()
		}
	}
}

func (t *Takes) forgetOldest() {
	c := t.controller
	c.Loop.Call(func() {
		recorders := *t.recorders.Load()
		c.Report(c.GatherTakes(recorders[0]))
		t.recorders.Store(new(slices.Clone(recorders[1:])))
	})
}

// GatherNews tells the user of takes. It stops one that cannot go on, and keeps the sound going.
// Control goroutine.
func (t *Takes) GatherNews() {
	c := t.controller
	if err := c.GatherTakes(c.Mixer.Recorder); err != nil {
		c.Report(err)
		_ = c.Mixer.Transport.Ask(transport.EndTake) // The files are closed either way.
	}
}
