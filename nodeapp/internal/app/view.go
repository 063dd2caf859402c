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
	v := View{Host: a.host, Placed: a.current != nil, Values: a.values}
	if !v.Placed {
		return v
	}
	m := a.current.seen.Load()
	if o := a.current.linked.Load(); o != nil {
		s, bar := o.link.State(), o.settings.Metre.Bar()
		v.OnLink = true
		v.LinkPeers = s.Peers
		v.Phase = float64(s.PhaseAt(hostclock.Now(), bar) / bar)
	} else if a.current.alone {
		v.OnLink = a.link.Load()
		v.LinkPeers = a.peers
		v.Phase = a.phase
	}
	v.Sync, v.Peers = m.sync, a.current.setup.Desk.Peers()
	if heard := m.sync.After(-m.sync.Rate.Frames(max(0, time.Duration(m.heard-hostclock.Now())))); heard.Beat >= 0 || m.sync.Beat < 0 {
		v.Sync = heard
	}
	return v
}

// withNode calls do with the node that is prepared, if there is one.
func (a *App) withNode(do func(*wrapper)) {
	var t *wrapper
	a.locked(func() { t = a.current })
	if t != nil {
		do(t)
	}
}

// Send sends a remote-control event.
func (a *App) Send(e nodes.Event) { a.withNode(func(t *wrapper) { t.Send(e) }) }

// Set asks for a parameter's value.
func (a *App) Set(param int, v nodes.Value) {
	a.withNode(func(t *wrapper) { t.setup.Desk.Set(param, v) })
}

// Press presses one of the node's buttons.
func (a *App) Press(action int) { a.withNode(func(t *wrapper) { t.setup.Desk.Press(action) }) }

// Show switches to another node of the host, or with 0 to the host.
func (a *App) Show(id nodes.PeerID) { a.withNode(func(t *wrapper) { t.setup.Desk.Show(id) }) }
