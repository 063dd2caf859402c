package model

import (
	"slices"
	"strconv"

	"tutti/engine/session"
)

// Select puts a node in the dock.
func (m *Model) Select(node session.ID) {
	m.Selected = node
	m.Changed.emit(m.State)
}

// selectAdded selects the node that this window has asked for, once it is there.
func (m *Model) selectAdded(before *session.Session) {
	channel := m.State.Session.Channel(m.addingTo)
	if channel == nil {
		return
	}
	for _, n := range channel.Nodes {
		if before.Node(n.ID) == nil {
			m.Selected = n.ID
			m.addingTo = 0
			m.putBeforeInstrument(channel, n)
		}
	}
}

// putBeforeInstrument moves a new node that changes notes, such as an arpeggiator. At the end
// of the chain, no instrument would hear it.
func (m *Model) putBeforeInstrument(channel *session.Channel, added *session.Node) {
	instrument := slices.IndexFunc(channel.Nodes, func(n *session.Node) bool { return TypeOf(n).Source && TypeOf(n).Hears })
	if kind := TypeOf(added); kind.Swallows && !kind.Source && instrument >= 0 {
		cmd := Command("move", added.ID, strconv.Itoa(instrument+1))
		cmd.Gesture = m.addGesture
		m.Send(cmd)
	}
}

// selectExisting moves the selection off a node that is gone: to the first node of
// the same channel or, failing that, of the session.
func (m *Model) selectExisting(before *session.Session) {
	s := m.State.Session
	if s.Node(m.Selected) != nil {
		return
	}
	if old := before.Channel(m.Selected); old != nil {
		if same := s.Channel(old.ID); same != nil && len(same.Nodes) > 0 {
			m.Selected = same.Nodes[0].ID
			return
		}
	}
	for _, c := range s.Channels {
		if len(c.Nodes) > 0 {
			m.Selected = c.Nodes[0].ID
			return
		}
	}
	m.Selected = 0
}

// selectSamePlace finds the selected node again in a restarted engine, which has
// given it another ID.
func (m *Model) selectSamePlace(before *session.Session) {
	if before.Node(m.Selected) == nil {
		return
	}
	place := before.Place(m.Selected)
	for _, c := range m.State.Session.Channels {
		for _, n := range c.Nodes {
			if m.State.Session.Place(n.ID) == place {
				m.Selected = n.ID
			}
		}
	}
}
