package model

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"tutti/engine/control"
	"tutti/engine/session"
	"tutti/nodes"
)

// State is a state of the engine, with the words that the window has for its parts.
// It never changes; a channel that an edit has not touched may keep its pointer.
type State struct{ *control.State }

// SessionName returns the name of the session's file, without its extension.
func (s State) SessionName() string {
	if s.Path == "" {
		return "Untitled"
	}
	return strings.TrimSuffix(filepath.Base(s.Path), filepath.Ext(s.Path))
}

// NodeName returns "Crush › Limiter", or "" if the node is gone.
func (s State) NodeName(node session.ID) string {
	n := s.Session.Node(node)
	if n == nil {
		return ""
	}
	return s.Session.Channel(node).Name + " › " + TypeOf(n).Title
}

// NodeTrouble says why a node is not playing: it is loading, it has a fault, or its
// fault is that it does not finish loading. It returns "" for a node that plays.
func (s State) NodeTrouble(node session.ID) string {
	n := s.Nodes[node]
	switch {
	case n.Loading && n.Fault != "":
		return strings.TrimSuffix(n.Fault, ".") + ". Sound passes it."
	case n.Loading:
		return "Loading. Sound passes it until it is ready."
	default:
		return n.Fault
	}
}

// TargetName names what a MIDI control moves, as the window labels it.
func (s State) TargetName(t session.Target) string {
	for _, scene := range s.Session.Scenes {
		if scene.ID == t.Subject {
			return "Scene › " + scene.Name
		}
	}
	dial, _ := s.Session.Dial(t)
	label := cmp.Or(dial.Label, t.Key)
	if s.Session.Node(t.Subject) != nil {
		return s.NodeName(t.Subject) + " › " + label
	}
	c := s.Session.Channel(t.Subject)
	if c == nil {
		return "Transport › " + label
	}
	for _, send := range c.Sends {
		if send.ID == t.Subject {
			return fmt.Sprintf("%s › send to %s › %s", c.Name, s.Session.Channel(send.To).Name, label)
		}
	}
	return c.Name + " › " + label
}

// ChannelNames returns the names of some channels.
func (s State) ChannelNames(ids []session.ID) (names []string) {
	for _, id := range ids {
		names = append(names, s.Session.Channel(id).Name)
	}
	return names
}

// MIDIInputs lists the MIDI inputs that are there now, and any others that are given.
func (s State) MIDIInputs(others ...string) []string { return s.portNames(false, others) }

// MIDIOutputs lists the MIDI outputs that are there now, and any others that are given.
func (s State) MIDIOutputs(others ...string) []string { return s.portNames(true, others) }

func (s State) portNames(output bool, others []string) []string {
	names := slices.Clone(others)
	for _, p := range s.Ports {
		if p.Output == output {
			names = append(names, p.Name)
		}
	}
	slices.Sort(names)
	return slices.DeleteFunc(slices.Compact(names), func(name string) bool { return name == session.AllPorts })
}

// Ms writes a length in milliseconds, at the engine's rate.
func (s State) Ms(f nodes.Frames) string {
	return fmt.Sprintf("%.1f ms", max(1, s.Device.Rate).Duration(f).Seconds()*1000)
}

// FramesAndMs writes a length as "384 frames, 8.0 ms".
func (s State) FramesAndMs(f nodes.Frames) string { return fmt.Sprintf("%d frames, %s", f, s.Ms(f)) }
