package model

import (
	"slices"

	"tutti/engine/session"
	"tutti/nodes"
)

// A connection carries one command at a time, and the engine answers some only when
// a plugin has loaded or a file is written. So commands travel in three lanes. In
// each lane, a command starts after the quick ones that were sent before it.
type lane int

const (
	// slowLane is for what may wait for a plugin, a disk or a device. Each command
	// has a connection of its own, and they start in order.
	slowLane lane = iota
	// quickLane is for what is played. The commands share one connection, and wait
	// only for each other.
	quickLane
	// queryLane is for what changes nothing. Each has a connection of its own, and
	// nothing waits for it.
	queryLane
)

// A verb in neither list is slow, so that a new one cannot freeze a fader.
var (
	quickVerbs = []string{
		"play", "stop", "record", "rewind", "event", "tap", "tempo",
		"set", "scene", "press", "note", "midi", "panic", "compensate",
		"channel", "send", "move", "map", "learn", "unlearn",
	}
	queryVerbs = []string{"status", "latency", "view", "types", "type", "presets", "texts", "devices", "ports", "mappings", "inspect"}
)

func laneOf(cmd session.Command, s *session.Session) lane {
	switch {
	case slices.Contains(queryVerbs, cmd.Verb):
		return queryLane
	case cmd.Verb == "set" && remakesNode(s.Node(cmd.Subject), cmd.Arg(0)):
		return slowLane
	case slices.Contains(quickVerbs, cmd.Verb):
		return quickLane
	default:
		return slowLane
	}
}

// remakesNode reports whether the engine makes a node afresh when a key is set.
func remakesNode(n *session.Node, key string) bool {
	if n == nil {
		return false
	}
	return key == "isolate" || slices.ContainsFunc(TypeOf(n).Params, func(p nodes.Param) bool {
		return p.Key == key && (p.Kind == nodes.File || p.Kind == nodes.Inputs || p.Kind == nodes.Outputs)
	})
}
