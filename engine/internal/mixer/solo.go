package mixer

import (
	"maps"
	"slices"

	"tutti/engine/session"
	"tutti/internal/media/ports"
)

func soloed(strips map[session.ID]*strip) stripSet {
	set := stripSet{}
	for _, s := range strips {
		if s.channel.Solo {
			set[s] = true
		}
	}
	return set
}

// solo silences the routes that neither lead to a soloed channel nor carry one on. So a
// soloed channel keeps its reverb, a soloed bus its feeds, and a soloed keyboard its synth.
// It acts only on the outputs where the soloed channels come out, so that a click and the
// monitor mixes play on.
func (g graph) solo(soloed stripSet) {
	above, below := maps.Clone(soloed), maps.Clone(soloed)
	audio, notes := g.audio, g.notes
	both := slices.Concat(audio, notes)
	above.spreadUp(both)
	below.spreadDown(both)
	isSolos := g.soloOutputs(soloed)
	here := reaching(audio, isSolos)
	elsewhere := reaching(audio, func(pair ports.Pair) bool { return !isSolos(pair) })
	// A bus that serves both kinds of output keeps its feeds, and is cut off further on,
	// unless the solo is heard through it.
	joinsSolo := func(r *route) bool { return below[r.to] && here[r.to] }
	for _, r := range audio {
		spared := elsewhere[r.to] && !joinsSolo(r) || r.to == nil && !isSolos(r.ports)
		r.soloedOut = !below[r.from] && !above[r.to] && !spared
	}
	for _, r := range notes {
		r.soloedOut = !below[r.from] && !above[r.to] && joinsSolo(r)
	}
}

// soloOutputs returns a test for the ports at which the soloed channels end. Sends do not
// count, since that is how monitor mixes are fed.
func (g graph) soloOutputs(soloed stripSet) func(ports.Pair) bool {
	var outputs []*route
	for _, r := range g.audio {
		if r.owner == r.from.id {
			outputs = append(outputs, r)
		}
	}
	path := maps.Clone(soloed)
	path.spreadDown(g.notes)
	path.spreadDown(outputs)
	used := map[int]bool{}
	for _, r := range outputs {
		if r.to == nil && path[r.from] {
			used[r.ports[0]] = true
			used[r.ports[1]] = true
		}
	}
	return func(pair ports.Pair) bool { return used[pair[0]] || used[pair[1]] }
}
