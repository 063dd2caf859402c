package device

import (
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"tutti/engine/control"
	"tutti/engine/internal/patchbay"
	"tutti/internal/media/midi"
	"tutti/internal/platform/hostclock"
	"tutti/internal/platform/realtime"
)

// ScanEvery is how often MIDI ports are looked for, since no MIDI system tells of a new one.
const ScanEvery = 500 * time.Millisecond

// NativeMIDI opens the system's own MIDI ports. Tests replace it.
var NativeMIDI = patchbay.Native

// Ports keeps the MIDI ports open that the session uses.
type Ports struct {
	// List has those that are there now. Control goroutine.
	List []control.Port

	hub    *patchbay.Hub
	native midi.System // nil if there is none
	// wants returns the ports that are in use. Control goroutine.
	wants func() patchbay.Wants
	// scan looks at the ports, and may wait. scanned is what was in use when it was last asked to.
	scan    func()
	scanned patchbay.Wants
	// sending is set while any output is in use.
	sending atomic.Bool
}

// NewPorts returns one with nothing open.
func NewPorts(bay *patchbay.Bay, wants func() patchbay.Wants) *Ports {
	return &Ports{hub: patchbay.NewHub(bay, hostclock.Now), native: NativeMIDI(bay), wants: wants}
}

// FollowSession is for after an edit. Control goroutine.
func (p *Ports) FollowSession() {
	wants := p.wants()
	p.sending.Store(len(wants.Out) > 0)
	if !wants.Equal(p.scanned) {
		p.scanned = wants
		go p.scan() // A player does not wait for the next round before touching a key.
	}
}

// Close closes every port.
func (p *Ports) Close() { p.hub.Close() }

// ScanPorts looks at the system's MIDI ports, and at those that come with the audio device.
func (m *Manager) ScanPorts() {
	m.switching.Lock()
	defer m.switching.Unlock()
	c, p := m.controller, m.ports
	if m.stream == nil || m.stream.Lost() {
		return
	}
	systems := slices.DeleteFunc([]midi.System{m.stream.MIDI(), p.native}, func(s midi.System) bool { return s == nil })
	if len(systems) == 0 && len(p.List) == 0 {
		return
	}
	var wants patchbay.Wants
	c.Loop.Call(func() { wants = p.wants() })
	list, refusals := p.hub.Scan(systems, wants)
	if !slices.Equal(list, p.List) {
		c.Loop.Call(func() { p.List, c.Changed = list, true })
	}
	for _, err := range refusals {
		c.Loop.Call(func() { c.Report(err) })
	}
}

// StartSending sends each outgoing message at its time, until it is stopped and has
// sent the last. The audio thread cannot wake it, so it looks often, but only
// while there can be anything to send.
func (p *Ports) StartSending() (stop func()) {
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
