package mixer

import "tutti/internal/media/ports"

// graph is how the channels feed each other. It belongs to the control goroutine.
type graph struct {
	strips []*strip
	// The routes in audio carry a channel's sound into the mix, and those in notes carry its
	// MIDI to another channel. None of them is leaving.
	audio, notes []*route
}

func (m *Mixer) graph() graph {
	g := graph{strips: m.allStrips}
	for _, r := range m.routes {
		switch {
		case r.setting.leaving:
		case r.mixes():
			g.audio = append(g.audio, r)
		case r.midi && r.from != nil && r.to != nil:
			g.notes = append(g.notes, r)
		}
	}
	return g
}

// stripSet is some strips. Nil, which stands for the device in a route, is never in one.
type stripSet map[*strip]bool

// spreadDown adds all that the set feeds by way of some routes.
func (set stripSet) spreadDown(routes []*route) {
	for grown := true; grown; {
		grown = false
		for _, r := range routes {
			if r.to != nil && set[r.from] && !set[r.to] {
				set[r.to] = true
				grown = true
			}
		}
	}
}

// spreadUp adds all that feeds the set by way of some routes.
func (set stripSet) spreadUp(routes []*route) {
	for grown := true; grown; {
		grown = false
		for _, r := range routes {
			if set[r.to] && !set[r.from] {
				set[r.from] = true
				grown = true
			}
		}
	}
}

// reaching returns the strips whose audio gets to one of some outputs of the device.
func reaching(audio []*route, wanted func(ports.Pair) bool) stripSet {
	set := stripSet{}
	for _, r := range audio {
		if r.to == nil && wanted(r.ports) {
			set[r.from] = true
		}
	}
	set.spreadUp(audio)
	return set
}
