package dsp

import "math"

// Silence is the level, in decibels, that stands for no signal at all.
const Silence = -144

// Gain converts decibels to a factor.
func Gain(db float64) float32 {
	if db <= Silence {
		return 0
	}
	return float32(math.Exp(db * (math.Ln10 / 20)))
}

// Decibels converts a factor to decibels, no lower than [Silence].
func Decibels(gain float32) float64 {
	return max(Silence, math.Log(float64(gain))*(20/math.Ln10))
}

// Balance returns each side's gain for a pan from -1 to 1: unity at the centre,
// and the far side silent at the ends.
func Balance(pan float64) [2]float32 {
	return [2]float32{float32(min(1, 1-pan)), float32(min(1, 1+pan))}
}

// Lag returns the share of the remaining distance that a one-pole smoother
// covers each frame, for a time constant given in frames.
func Lag(frames float64) float32 { return float32(-math.Expm1(-1 / max(frames, 1e-3))) }

// Lerp returns a at t = 0, b at t = 1, and the line between them.
func Lerp(a, b, t float32) float32 { return a*(1-t) + b*t }
