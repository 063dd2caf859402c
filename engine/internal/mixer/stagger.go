package mixer

import (
	"slices"

	"tutti/nodes"
)

// Gains cancel only across linear nodes. A drive or a limiter passes on the start of a rise,
// and none of the start of a fall, so across one of those the fall has to come first. And a
// compressor takes time to answer a rise, unless it is told that one is coming.

// station is a place on a path: a slot, a fader or a route.
type station struct {
	slot   *slot
	change []*change
}

// nonlinear reports whether the node's gain may depend on the level that it is fed.
func (s *slot) nonlinear() bool {
	if s == nil || s.node == nil || s.kind.Source {
		return false
	}
	return s.kind.Format != "" || s.kind.Display == nodes.ShowReduction || s.kind.Name == "drive"
}

// passed is the changes that a walk along a path has met: all of them, and those that lie
// beyond a nonlinear node by now.
type passed struct{ all, beyond swing }

func (p passed) widest(o passed) passed {
	return passed{p.all.widest(o.all), p.beyond.widest(o.beyond)}
}

// visit shows a station what lies behind it, and then goes past it.
func (p passed) visit(at station, show func(station, passed)) passed {
	show(at, p)
	for _, c := range at.change {
		p.all = p.all.plus(c.swing)
	}
	if at.slot.nonlinear() {
		p.beyond = p.all
	}
	return p
}

// stations lists the places of a graph, with the changes of one edit at each.
type stations struct {
	graph
	inStrip map[*strip][]station
	onRoute map[*route]station
	leaving map[*strip][]*route
}

func (g graph) stations(changes []change) stations {
	all := stations{g, map[*strip][]station{}, map[*route]station{}, map[*strip][]*route{}}
	atSlot, atFader := map[*slot][]*change{}, map[*strip][]*change{}
	for i := range changes {
		switch c := &changes[i]; {
		case c.route != nil:
			all.onRoute[c.route] = station{change: []*change{c}}
		case c.slot != nil:
			atSlot[c.slot] = append(atSlot[c.slot], c)
		case c.strip != nil:
			atFader[c.strip] = []*change{c}
		}
	}
	for _, s := range g.strips {
		for _, sl := range s.chain {
			all.inStrip[s] = append(all.inStrip[s], station{sl, atSlot[sl]})
		}
		all.inStrip[s] = append(all.inStrip[s], station{change: atFader[s]})
	}
	for _, r := range g.audio {
		all.leaving[r.from] = append(all.leaving[r.from], r)
	}
	return all
}

// walkDown shows each station what lies upstream of it.
func (all stations) walkDown(show func(station, passed)) {
	entering := map[*strip]passed{}
	for _, s := range all.strips {
		p := entering[s]
		for _, at := range all.inStrip[s] {
			p = p.visit(at, show)
		}
		for _, r := range all.leaving[s] {
			entering[r.to] = entering[r.to].widest(p.visit(all.onRoute[r], show))
		}
	}
}

// walkUp shows each station what lies downstream of it.
func (all stations) walkUp(show func(station, passed)) {
	onward := map[*strip]passed{}
	for _, s := range slices.Backward(all.strips) {
		var p passed
		for _, r := range all.leaving[s] {
			p = p.widest(onward[r.to].visit(all.onRoute[r], show))
		}
		for _, at := range slices.Backward(all.inStrip[s]) {
			p = p.visit(at, show)
		}
		onward[s] = p
	}
}

// stagger brings forward each fall that a rise opposes across a nonlinear node. It returns the
// changes that tell such nodes of a rise ahead of them.
func (g graph) stagger(changes []change, fade nodes.Frames) (warnings []change) {
	early := map[*change]bool{}
	findFalls := func(at station, p passed) {
		for _, c := range at.change {
			early[c] = early[c] || c.fall > c.rise && p.beyond.rise > harmlessSwing
		}
	}
	all := g.stations(changes)
	all.walkUp(findFalls)
	all.walkDown(func(at station, p passed) {
		findFalls(at, p)
		if sl := at.slot; sl.nonlinear() && p.all.rise > harmlessSwing {
			warnings = append(warnings,
				sl.settling.changeTo(true, sl.late, effect{}, nil),
				sl.settling.changeTo(false, sl.late+3*fade, effect{}, nil))
		}
	})
	for c, is := range early {
		if is {
			c.late -= fade / 2
		}
	}
	return warnings
}
