package dsp

import (
	"math"
	"slices"
	"testing"
)

func ones(n int) []float32 { return slices.Repeat([]float32{1}, n) }

func TestOpposedGainRampsCancelInDecibels(t *testing.T) {
	for inDecibels, want := range map[bool]float64{true: 0, false: 13} {
		signal := ones(600)
		for _, db := range []float64{12, -12} {
			ramp := NewGainRamp(48000)
			ramp.Set(Gain(-db), inDecibels)
			ramp.Set(Gain(db), inDecibels)
			for part := range slices.Chunk(signal, 37) {
				ramp.Scale(part)
			}
		}
		if got := Decibels(Peak(signal)); math.Abs(got-want) > 0.05 || slices.Min(signal) < 0.999 {
			t.Errorf("in decibels %t: from %g up to %g dB", inDecibels, slices.Min(signal), got)
		}
	}
}

func TestAGainRampNeverStepsAndEndsOnItsTarget(t *testing.T) {
	ramp := NewGainRamp(48000)
	ramp.Jump(1)
	last := float32(1)
	for i, target := range []float32{0, 1, -0.5, 0.001, 1} {
		ramp.Set(target, i != 3)
		for range 300 {
			next := ramp.Next()
			if !(Abs(next-last) < 0.02) {
				t.Fatalf("on the way to %g it steps from %g to %g", target, last, next)
			}
			last = next
		}
	}
	ramp.Scale(ones(180))
	if !ramp.At(1) {
		t.Errorf("it ends at %g", ramp.Value())
	}
}
