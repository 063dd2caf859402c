package jobs

import (
	"sync"
	"sync/atomic"
	"time"

	"tutti/internal/platform/realtime"
)

// Doorbell lets the audio thread, which may use no channel, ask the control goroutine for
// a step at once.
type Doorbell struct {
	bell    realtime.Bell
	release func()
	rings   atomic.Uint32
	closed  atomic.Bool
	waiting sync.WaitGroup
}

// NewDoorbell returns a bell that has the loop take a step whenever it has been rung.
func (l *Loop) NewDoorbell(step func()) (*Doorbell, error) {
	d := &Doorbell{}
	var err error
	d.bell, d.release, err = realtime.NewBell(&d.rings)
	if err != nil {
		return nil, err
	}
	d.waiting.Go(func() {
		for seen := uint32(0); !d.closed.Load(); {
			d.bell.Wait(seen, time.Minute)
			if rings := d.rings.Load(); rings != seen {
				seen = rings
				l.Call(step)
			}
		}
	})
	return d, nil
}

// Ring neither waits nor allocates. Audio thread.
func (d *Doorbell) Ring() {
	d.rings.Add(1)
	d.bell.Ring()
}

// Close is for when nothing rings any more. Not for the control goroutine.
func (d *Doorbell) Close() {
	d.closed.Store(true)
	d.Ring()
	d.waiting.Wait()
	d.release()
}
