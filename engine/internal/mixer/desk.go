package mixer

import (
	"errors"
	"slices"
	"sync"
	"sync/atomic"

	"tutti/engine/session"
	"tutti/internal/hosting/optional"
	"tutti/nodes"
)

// What passes between nodes and the user, apart from sound.

// mostRequests bounds what a node that floods can leave waiting.
const mostRequests = 1 << 14

// Wish is what a [Request] is for.
type Wish uint8

// They stand for the methods of [nodes.Desk].
const (
	Set Wish = iota
	Press
	Show
)

// Request is something that a node's own window has asked for. None of it has
// been checked.
type Request struct {
	Wish  Wish
	Node  session.ID // that asks, or that is to be shown
	Index int        // of the parameter or action
	Value nodes.Value
}

type desk struct {
	mu       sync.Mutex
	requests []Request
	peers    atomic.Pointer[[]nodes.Peer]
}

func (d *desk) ask(r Request) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if len(d.requests) < mostRequests {
		d.requests = append(d.requests, r)
	}
}

func (d *desk) list(s *session.Session) {
	var peers []nodes.Peer
	for _, c := range s.Channels {
		for _, n := range c.Nodes {
			if n.Kind != nil {
				peers = append(peers, nodes.Peer{ID: nodes.PeerID(n.ID), Name: c.Name + " › " + n.Kind.Title})
			}
		}
	}
	if !slices.Equal(peers, d.Peers()) {
		d.peers.Store(&peers)
	}
}

func (d *desk) Peers() []nodes.Peer {
	if peers := d.peers.Load(); peers != nil {
		return *peers
	}
	return nil
}

func (d *desk) Show(id nodes.PeerID) { d.ask(Request{Wish: Show, Node: session.ID(id)}) }

// slotDesk is one node's [nodes.Desk].
type slotDesk struct {
	*desk
	id session.ID
}

func (d slotDesk) Set(param int, v nodes.Value) { d.ask(Request{Set, d.id, param, v}) }
func (d slotDesk) Press(action int)             { d.ask(Request{Wish: Press, Node: d.id, Index: action}) }

// Requests returns those that have come since the last call.
func (m *Mixer) Requests() (requests []Request) {
	m.desk.mu.Lock()
	defer m.desk.mu.Unlock()
	requests, m.desk.requests = m.desk.requests, nil
	return requests
}

// Act presses a node's button, at one of the engine's frames.
func (m *Mixer) Act(id session.ID, action int, at nodes.Frames) {
	if s := m.slots[id]; s.Actor != nil {
		s.Actor.Act(action, at+s.setting.travel)
	}
}

// View returns a node's picture of itself.
func (m *Mixer) View(id session.ID) nodes.View {
	if s := m.slots[id]; s != nil && s.Viewer != nil {
		return s.Viewer.View()
	}
	return nodes.View{}
}

// Present opens a node's own window.
func (m *Mixer) Present(id session.ID) error {
	s := m.slots[id]
	if s == nil || s.Presenter == nil || !s.kind.Window {
		return errors.New("that has no window of its own")
	}
	return optional.Guard(s.kind.Name, s.Presenter.Present)
}
