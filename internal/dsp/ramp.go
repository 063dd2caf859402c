package dsp

import (
	"time"

	"tutti/internal/dsp/vec"
	"tutti/latencycomp"
)

// FadeTime is how long every gain change and crossfade takes: too long to
// click, and too short to feel.
const FadeTime = 10 * time.Millisecond

// Ramp moves a value to its target in a straight line. The line depends only
// on the frames that have passed, never on where blocks end.
type Ramp struct {
	to           float32 // the target
	slope        float32 // how far the value is from the target, for each frame that is left
	left, length int     // frames until the target, and frames in a whole ramp
	set          bool    // false until the first target, which is jumped to
}

// NewRamp returns a ramp of [FadeTime], which starts at its first target.
func NewRamp(rate latencycomp.Rate) Ramp { return NewRampOver(rate.Frames(FadeTime)) }

// NewRampOver is [NewRamp] with a length of its own.
func NewRampOver(length latencycomp.Frames) Ramp { return Ramp{length: int(length)} }

// Jump sets the value at once.
func (r *Ramp) Jump(v float32) {
	r.to = v
	r.left = 0
	r.set = true
}

// Set aims at v, from wherever the ramp is.
func (r *Ramp) Set(v float32) {
	if !r.set {
		r.Jump(v)
	} else if v != r.to {
		r.slope = (r.Value() - v) / float32(r.length)
		r.to = v
		r.left = r.length
	}
}

// Moving reports whether the target is still ahead.
func (r *Ramp) Moving() bool { return r.left > 0 }

// At reports whether the ramp rests at v.
func (r *Ramp) At(v float32) bool { return r.left == 0 && r.to == v }

// Value returns the value of the frame that passed last.
func (r *Ramp) Value() float32 {
	if r.left == 0 {
		return r.to
	}
	return r.to + float32(r.slope*float32(r.left))
}

// Next advances by one frame and returns its value.
func (r *Ramp) Next() float32 {
	r.left = max(0, r.left-1)
	return r.Value()
}

// Scale multiplies s by the ramp, and advances past it.
func (r *Ramp) Scale(s []float32) {
	moving := min(r.left, len(s))
	if moving > 0 {
		vec.Ramp(s[:moving], r.to, r.slope, r.left-1)
		r.left -= moving
	}
	Scale(s[moving:], r.to)
}

// Apply multiplies both sides by the ramp, and advances past them.
func (r *Ramp) Apply(s Stereo) {
	twin := *r
	twin.Scale(s[0])
	r.Scale(s[1])
}

// Blend moves dst towards other by the ramp: 0 keeps dst and 1 gives other.
func (r *Ramp) Blend(dst, other Stereo) {
	switch {
	case r.At(0):
	case r.At(1):
		Copy(dst, other)
	default:
		for i := range dst[0] {
			t := r.Next()
			dst[0][i] = Lerp(dst[0][i], other[0][i], t)
			dst[1][i] = Lerp(dst[1][i], other[1][i], t)
		}
	}
}
