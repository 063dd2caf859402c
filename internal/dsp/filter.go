package dsp

import (
	"math"
	"math/cmplx"

	"tutti/latencycomp"
)

// Shape is the response of a second-order filter.
type Shape int

// The shapes, each with the response given in the Audio EQ Cookbook.
const (
	Peaking Shape = iota
	LowShelf
	HighShelf
	LowPass
	HighPass
	BandPass
	Notch
)

// Section describes a trapezoidal state-variable filter. Unlike a biquad's
// coefficients, these can be moved in a straight line without a blow-up.
type Section struct {
	g, k           float64 // cutoff and damping
	dry, band, low float64 // how the outputs are mixed
}

// Design returns the section for a shape. Only peaks and shelves use db.
func Design(shape Shape, rate latencycomp.Rate, hz, q, db float64) Section {
	g := math.Tan(math.Pi * min(hz/float64(rate), 0.49))
	k := 1 / q
	a := math.Pow(10, db/40)
	switch shape {
	case LowShelf:
		return Section{g / math.Sqrt(a), k, 1, k * (a - 1), a*a - 1}
	case HighShelf:
		return Section{g * math.Sqrt(a), k, a * a, k * (1 - a) * a, 1 - a*a}
	case LowPass:
		return Section{g, k, 0, 0, 1}
	case HighPass:
		return Section{g, k, 1, -k, -1}
	case BandPass:
		return Section{g, k, 0, k, 0}
	case Notch:
		return Section{g, k, 1, -k, 0}
	default:
		return Section{g, k / a, 1, k / a * (a*a - 1), 0}
	}
}

// Wire returns the section with its output replaced by its input.
func (c Section) Wire() Section { return Section{g: c.g, k: c.k, dry: 1} }

// Response returns the gain at a frequency, in decibels.
func (c Section) Response(rate latencycomp.Rate, hz float64) float64 {
	s := complex(0, math.Tan(math.Pi*min(hz/float64(rate), 0.4999))/c.g)
	h := complex(c.dry, 0) + (complex(c.band, 0)*s+complex(c.low, 0))/(s*s+complex(c.k, 0)*s+1)
	return Decibels(float32(cmplx.Abs(h)))
}

func (c Section) towards(to Section, t float64, leaps bool) Section {
	step := func(a, b float64) float64 { return a + (b-a)*t }
	g := step(c.g, to.g)
	// A leap goes evenly through the octaves. In a straight line it would rush the lowest
	// of them, and the filter would ring.
	if leaps {
		g = c.g * math.Pow(to.g/c.g, t)
	}
	return Section{g, step(c.k, to.k), step(c.dry, to.dry), step(c.band, to.band), step(c.low, to.low)}
}

// Filter runs a [Section] on both sides, and glides when it changes.
type Filter struct {
	now, target Section
	left, glide int           // frames until now reaches target, and frames in a whole glide
	leaps       bool          // the glide is over more than an octave
	state       [2][2]float64 // by side, the two integrators
}

// NewFilter returns a filter that starts at the first section it is given.
func NewFilter(rate latencycomp.Rate) Filter { return Filter{glide: int(rate.Frames(2 * FadeTime))} }

// Set aims at a new section.
func (f *Filter) Set(c Section) {
	if f.target == (Section{}) {
		f.now, f.target = c, c
	} else if c != f.target {
		f.target, f.left = c, f.glide
		f.leaps = c.g > 2*f.now.g || f.now.g > 2*c.g
		if f.now.g > 2*c.g {
			f.left *= 2 // A filter rings for longer at low notes, so a leap down takes its time.
		}
	}
}

// Process filters s in place.
func (f *Filter) Process(s Stereo) {
	gliding := min(f.left, len(s[0]))
	for i := range gliding {
		f.now = f.now.towards(f.target, 1/float64(f.left), f.leaps)
		f.left--
		f.run(s[0][i:i+1], s[1][i:i+1])
	}
	if f.left == 0 {
		f.now = f.target
	}
	f.run(s[0][gliding:], s[1][gliding:])
}

// run does both sides in one loop, so that each hides the other's latency.
func (f *Filter) run(left, right []float32) {
	c := f.now
	a1 := 1 / (1 + c.g*(c.g+c.k))
	a2 := c.g * a1
	a3 := c.g * a2
	l1, l2 := f.state[0][0], f.state[0][1]
	r1, r2 := f.state[1][0], f.state[1][1]
	right = right[:len(left)]
	for i := range left {
		l, r := float64(left[i]), float64(right[i])
		lBand, lLow := a1*l1+a2*(l-l2), l2+a2*l1+a3*(l-l2)
		rBand, rLow := a1*r1+a2*(r-r2), r2+a2*r1+a3*(r-r2)
		l1, l2 = 2*lBand-l1, 2*lLow-l2
		r1, r2 = 2*rBand-r1, 2*rLow-r2
		left[i] = float32(c.dry*l + c.band*lBand + c.low*lLow)
		right[i] = float32(c.dry*r + c.band*rBand + c.low*rLow)
	}
	f.state = [2][2]float64{{l1, l2}, {r1, r2}}
}
