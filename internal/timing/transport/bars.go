package transport

import (
	"math"

	"tutti/nodes"
)

// A metre that is set during play waits for the next bar line. That line becomes the origin
// from which bars are counted, so the beat runs on and no bar that has passed moves.

// changesMetre reports whether a new metre is waiting for its bar line.
func (t *Transport) changesMetre() bool {
	return t.now.Playing && !t.now.CountingIn && t.now.Metre != t.settings.Metre
}

// countBarsFromZero gives the whole song the session's metre.
func (t *Transport) countBarsFromZero() {
	t.now.Metre = t.settings.Metre
	t.now.Origin = nodes.BarLine{}
	t.leaderOrigin = 0
}

// nextBar returns the bar line on which a new metre would begin. A wait for a leader leads
// to beat 0.
func (t *Transport) nextBar() nodes.BarLine {
	if t.now.Beat < 0 {
		return nodes.BarLine{}
	}
	return t.now.NextBar()
}

// beginMetre starts the session's metre on a bar line, which is the present frame.
func (t *Transport) beginMetre(line nodes.BarLine) {
	// Peers share no bar lines, only a phase. Theirs is now read from this line on, or
	// keeping up with it would cut a bar short.
	if a := &t.advice; a.Locked && a.Quantum != 0 {
		leader := a.Beat + nodes.Beats(float64(t.frame-t.blockStart)/t.now.FramesPerBeat())
		bars := math.Round(float64((leader - t.leaderOrigin) / a.Quantum))
		t.leaderOrigin += nodes.Beats(bars) * a.Quantum
	}
	t.now.Metre = t.settings.Metre
	t.now.Origin = line
}
