package link

import (
	"math"

	"tutti/latencycomp"
	"tutti/nodes"
)

// A start travels as a rounded beat, and its time as a rounded microsecond. One
// that misses a boundary by no more than this was meant for it, and must not
// wait a whole bar. It is a quarter of a frame at 48 kHz, in nanoseconds.
const onTime = 5000

// PhaseAt returns where in a bar of quantum beats a host time falls, from 0 up
// to the quantum. With no quantum it is 0. Any thread.
func (s State) PhaseAt(t latencycomp.HostTime, quantum nodes.Beats) nodes.Beats {
	return phase(s.BeatAt(t), quantum)
}

// NextBeat returns the first session beat, at or after a host time, that has
// the phase of a beat of our own count. That is where a start from that beat
// falls in among peers. With no quantum there is no wait. Any thread.
func (s State) NextBeat(own nodes.Beats, t latencycomp.HostTime, quantum nodes.Beats) nodes.Beats {
	if !(quantum > 0) {
		return s.BeatAt(t)
	}
	own = phase(own, quantum)
	return own + quantum*nodes.Beats(math.Ceil(float64((s.BeatAt(t-onTime)-own)/quantum)))
}

// InPhase returns the beat nearest to one of our own count that has the
// session's phase at a host time, and the lower of two. After a jump of the grid
// it moves the count by at most half a quantum. Any thread.
func (s State) InPhase(own nodes.Beats, t latencycomp.HostTime, quantum nodes.Beats) nodes.Beats {
	if !(quantum > 0) {
		return own
	}
	return own + phase(s.BeatAt(t)-own+quantum/2, quantum) - quantum/2
}

func phase(beat, quantum nodes.Beats) nodes.Beats {
	if !(quantum > 0) {
		return 0
	}
	p := nodes.Beats(math.Mod(float64(beat), float64(quantum)))
	if p < 0 {
		p += quantum
	}
	if p == quantum { // The sum has rounded up.
		return 0
	}
	return p
}
