package app

import (
	"time"

	"tutti/internal/platform/hostclock"
	"tutti/nodes"
)

// View is what a window shows.
type View struct {
	// Host is nil while the app plays alone.
	Host *nodes.Host
	// Placed means that an engine runs the node.
	Placed bool
	Sync   nodes.Sync // as it is heard
	Values nodes.Values
	Peers  []nodes.Peer
	// OnLink means that the node follows Link, with so many others, at that phase.
	OnLink    bool
	LinkPeers int
	Phase     float64
}

// View returns the state of this moment.
func (a *App) View() View {
	a.mu.Lock()
	defer a.mu.Unlock()
	v := View{Host: a.host, Placed: a.tap != nil, Values: a.values}
	if !v.Placed {
		return v
	}
	m := a.tap.seen.Load()
	if o := a.tap.own.Load(); o != nil {
		s, bar := o.link.State(), o.settings.Metre.Bar()
		v.OnLink, v.LinkPeers, v.Phase = true, s.Peers, float64(s.PhaseAt(hostclock.Now(), bar)/bar)
	} else if a.tap.alone {
		v.OnLink, v.LinkPeers, v.Phase = a.link.Load(), a.peers, a.phase
	}
	v.Sync, v.Peers = m.sync, a.tap.setup.Desk.Peers()
	if heard := m.sync.After(-m.sync.Rate.Frames(max(0, time.Duration(m.heard-hostclock.Now())))); heard.Beat >= 0 || m.sync.Beat < 0 {
		v.Sync = heard
	}
	return v
}

// with calls back with the node's ends of its channels to the host, if it has one.
func (a *App) with(do func(*tap)) {
	var t *tap
	if a.locked(func() { t = a.tap }); t != nil {
		do(t)
	}
}

// Send sends a remote-control event.
func (a *App) Send(e nodes.Event) { a.with(func(t *tap) { t.Send(e) }) }

// Set asks for a parameter's value.
func (a *App) Set(param int, v nodes.Value) { a.with(func(t *tap) { t.setup.Desk.Set(param, v) }) }

// Press presses one of the node's buttons.
func (a *App) Press(action int) { a.with(func(t *tap) { t.setup.Desk.Press(action) }) }

// Show switches to another node of the host, or with 0 to the host.
func (a *App) Show(id nodes.PeerID) { a.with(func(t *tap) { t.setup.Desk.Show(id) }) }
