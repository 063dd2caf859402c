package dsp

import (
	"math"

	"tutti/latencycomp"
)

// GainRamp is a [Ramp] for a gain, which can also move evenly in decibels.
//
// That is for gains in series. If one goes from -12 to +12 dB while the next goes from +12
// to -12 dB, straight lines multiply to +13 dB halfway, but even steps in decibels cancel.
type GainRamp struct {
	line Ramp
	bend Bend
}

// NewGainRamp returns a ramp of [FadeTime], which starts at its first target.
func NewGainRamp(rate latencycomp.Rate) GainRamp { return GainRamp{line: NewRamp(rate)} }

// Jump sets the gain at once.
func (g *GainRamp) Jump(gain float32) { g.line.Jump(gain) }

// Set aims at a gain, from wherever the ramp is: in a straight line, or evenly in decibels.
func (g *GainRamp) Set(gain float32, inDecibels bool) {
	if !g.Aims(gain) {
		g.turn(gain, inDecibels)
	}
}

// SetLow is like Set in decibels, but keeps nearer to the lower end for longer. It is for a
// gain that makes up for another across a stage that saturates, and so gives way late.
func (g *GainRamp) SetLow(gain float32) {
	const mostExtra = 2.5
	if !g.Aims(gain) {
		g.turn(gain, true)
		g.bend += min(max(3*g.bend, -mostExtra), mostExtra)
	}
}

// Aims reports whether a gain is the target already.
func (g *GainRamp) Aims(gain float32) bool { return g.line.set && g.line.to == gain }

func (g *GainRamp) turn(gain float32, inDecibels bool) {
	from := g.Value()
	if g.line.set {
		g.line.Jump(from)
	}
	g.line.Set(gain)
	g.bend = 0
	if inDecibels {
		g.bend = BendBetween(Abs(from), Abs(gain))
	}
}

// Moving reports whether the target is still ahead.
func (g *GainRamp) Moving() bool { return g.line.Moving() }

// At reports whether the ramp rests at a gain.
func (g *GainRamp) At(gain float32) bool { return g.line.At(gain) }

// Value returns the gain of the frame that passed last.
func (g *GainRamp) Value() float32 {
	r := &g.line
	if g.bend == 0 || r.left == 0 {
		return r.Value()
	}
	length := float32(r.length)
	return r.to + r.slope*length*(1-g.bend.Share(1-float32(r.left)/length))
}

// Next advances by one frame and returns its gain.
func (g *GainRamp) Next() float32 {
	if g.line.left == 0 {
		return g.line.to
	}
	return g.advance()
}

func (g *GainRamp) advance() float32 {
	g.line.left--
	return g.Value()
}

// Scale multiplies s by the ramp, and advances past it.
func (g *GainRamp) Scale(s []float32) {
	for g.bend != 0 && g.Moving() && len(s) > 0 {
		s[0] *= g.advance()
		s = s[1:]
	}
	g.line.Scale(s)
}

// Apply multiplies both sides by the ramp, and advances past them.
func (g *GainRamp) Apply(s Stereo) {
	twin := *g
	twin.Scale(s[0])
	g.Scale(s[1])
}

// Bend shapes a crossfade between two levels, so that its level moves evenly in decibels.
// It is the logarithm of their ratio, and zero is a straight line.
type Bend float32

// BendBetween counts a difference of more than 60 dB as 60, so that a level may be silence.
func BendBetween(from, to float32) Bend {
	const widest = 1000
	if from == to {
		return 0
	}
	return Bend(math.Log(min(max(float64(to)/float64(from), 1.0/widest), widest)))
}

// Share returns how much of the second level is in the mix, at a time from 0 to 1.
func (b Bend) Share(time float32) float32 {
	if b == 0 {
		return time
	}
	return float32(math.Expm1(float64(b)*float64(time)) / math.Expm1(float64(b)))
}
