package engine

import (
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"tutti/engine/control"
	"tutti/engine/internal/patchbay"
	"tutti/internal/media/midi"
	"tutti/internal/platform/realtime"
)

// No MIDI system tells of a new device, so they are looked for.
const scanEvery = 500 * time.Millisecond

// nativeMIDI is replaced by tests.
var nativeMIDI = patchbay.Native

func (c *core) wants() patchbay.Wants {
	s, w := c.doc.Session(), patchbay.Wants{In: []string{c.sync.ClockIn}, Out: slices.Collect(maps.Keys(c.sync.ClockOut))}
	for _, c := range s.Channels {
		w.In, w.Out = append(w.In, c.MIDI.In...), append(w.Out, c.MIDI.Out...)
	}
	for _, m := range s.Mappings {
		w.In = append(w.In, m.Port)
	}
	return w
}

func (p *player) scanPorts() {
	p.switching.Lock()
	defer p.switching.Unlock()
	systems := slices.DeleteFunc([]midi.System{p.line.MIDI(), p.native}, func(s midi.System) bool { return s == nil })
	if len(systems) == 0 && len(p.ports) == 0 || p.line.Lost() {
		return
	}
	var wants patchbay.Wants
	p.locked(func() { wants = p.wants() })
	if ports := p.hub.Scan(systems, wants); !slices.Equal(ports, p.ports) {
		p.locked(func() { p.ports, p.changed = ports, true })
	}
}

func (p *player) listPorts() (ports []control.Port) {
	p.locked(func() { ports = append([]control.Port{}, p.ports...) })
	return ports
}

// sendMIDI sends each outgoing message at its time, until it is stopped and has
// sent the last. The audio thread cannot wake it, so it looks often, but only
// while there can be anything to send.
func (p *player) sendMIDI() (stop func()) {
	var stopping atomic.Bool
	var running sync.WaitGroup
	running.Go(func() {
		realtime.Claim()
		for {
			last := stopping.Load()
			wait, more := p.hub.Send()
			switch {
			case more:
			case last:
				return
			case p.sending.Load():
				wait = time.Millisecond
			default:
				wait = 50 * time.Millisecond
			}
			realtime.Sleep(wait)
		}
	})
	return func() {
		stopping.Store(true)
		running.Wait()
	}
}
