package session

import (
	"reflect"

	"tutti/nodes"
)

// DiffersOnlyInValues reports whether the session is an earlier one but for values that a
// running mixer can take as they are: tempo, metre, count-in, levels, pans, mutes, bypasses,
// parameters and the notes that a channel takes. Any other difference counts as structure.
// It looks only into the channels that an edit has replaced.
func (s *Session) DiffersOnlyInValues(before *Session) bool {
	if len(s.Channels) != len(before.Channels) {
		return false
	}
	for i, c := range s.Channels {
		if c != before.Channels[i] && !c.differsOnlyInValues(before.Channels[i]) {
			return false
		}
	}
	rest := *s
	rest.Tempo = before.Tempo
	rest.Metre = before.Metre
	rest.CountIn = before.CountIn
	rest.Channels = before.Channels
	rest.Scenes = before.Scenes
	rest.Timeline = before.Timeline
	return reflect.DeepEqual(&rest, before)
}

func (c *Channel) differsOnlyInValues(before *Channel) bool {
	if len(c.Nodes) != len(before.Nodes) || len(c.Sends) != len(before.Sends) {
		return false
	}
	for i, n := range c.Nodes {
		if n != before.Nodes[i] && !n.differsOnlyInValues(before.Nodes[i]) {
			return false
		}
	}
	for i, send := range c.Sends {
		send.GainDB = before.Sends[i].GainDB
		if send != before.Sends[i] {
			return false
		}
	}
	rest := *c
	rest.GainDB = before.GainDB
	rest.Pan = before.Pan
	rest.Mute = before.Mute
	rest.MIDI.Channel = before.MIDI.Channel
	rest.MIDI.Low = before.MIDI.Low
	rest.MIDI.High = before.MIDI.High
	rest.MIDI.Transpose = before.MIDI.Transpose
	rest.MIDI.Closed = before.MIDI.Closed
	rest.Nodes = before.Nodes
	rest.Sends = before.Sends
	return reflect.DeepEqual(&rest, before)
}

func (n *Node) differsOnlyInValues(before *Node) bool {
	if !n.SameInstance(before) || !n.agreesOn(nodes.Inputs, before) || !n.agreesOn(nodes.Outputs, before) {
		return false
	}
	rest := *n
	rest.Bypass = before.Bypass
	rest.Values = before.Values
	rest.params = before.params
	rest.Sound = before.Sound
	return reflect.DeepEqual(&rest, before)
}

// SameInstance reports whether a node that was made with other settings can go on under
// these. If not, it has to be made afresh.
func (n *Node) SameInstance(other *Node) bool {
	switch {
	case n == other:
		return true
	case n.ID != other.ID || !n.SameType(other) || n.Reloads != other.Reloads || n.Isolated() != other.Isolated():
		return false
	case n.Kind == nil:
		return n.Missing.Error() == other.Missing.Error()
	}
	return n.IsPlugin() || n.agreesOn(nodes.File, other) // A plugin loads a new file by itself.
}

// agreesOn compares the parameters of one kind with those of another node of the same type.
func (n *Node) agreesOn(kind nodes.Kind, other *Node) bool {
	for i, v := range n.Values {
		if n.Kind.Params[i].Kind == kind && v != other.Values[i] {
			return false
		}
	}
	return true
}
