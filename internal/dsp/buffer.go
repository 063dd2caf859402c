package dsp

import (
	"math"

	"tutti/internal/dsp/vec"
)

// Stereo is a left and a right slice of the same length.
type Stereo = [2][]float32

// NewStereo returns n frames of silence.
func NewStereo(n int) Stereo {
	both := make([]float32, 2*n)
	return Stereo{both[:n:n], both[n:]}
}

// NewPorts returns count buffers of n samples.
func NewPorts(count, n int) [][]float32 {
	ports := make([][]float32, count)
	for i := range ports {
		ports[i] = make([]float32, n)
	}
	return ports
}

// Slice returns the frames from one index up to another.
func Slice(s Stereo, from, to int) Stereo { return Stereo{s[0][from:to], s[1][from:to]} }

// Clear silences s.
func Clear(s Stereo) {
	clear(s[0])
	clear(s[1])
}

// Copy copies src to the start of dst, and returns that part of dst.
func Copy(dst, src Stereo) Stereo {
	copy(dst[0], src[0])
	return Slice(dst, 0, copy(dst[1], src[1]))
}

// Mix adds src, times gain, to dst.
func Mix(dst, src []float32, gain float32) { vec.Mix(dst, src, gain) }

// Add adds src to dst.
func Add(dst, src Stereo) {
	Mix(dst[0], src[0], 1)
	Mix(dst[1], src[1], 1)
}

// Scale multiplies s by gain.
func Scale(s []float32, gain float32) {
	if gain != 1 {
		vec.Scale(s, s, gain)
	}
}

const (
	signBit  = 1 << 31
	infinity = 0x7F800000 // Every magnitude from here up is Inf or NaN.
)

// Abs returns the magnitude of x.
func Abs(x float32) float32 { return math.Float32frombits(math.Float32bits(x) &^ signBit) }

// Level returns the greater magnitude in frame i of s.
func Level(s Stereo, i int) float32 { return max(Abs(s[0][i]), Abs(s[1][i])) }

// Peak returns the greatest magnitude in s. A NaN counts as greatest.
func Peak(s []float32) float32 { return vec.Peak(s) }

// Finite reports whether s is free of NaN and Inf.
func Finite(s []float32) bool { return math.Float32bits(Peak(s)) < infinity }

// Sanitize replaces NaN and Inf by silence, and reports whether there were any.
func Sanitize(s []float32) bool {
	if Finite(s) {
		return false
	}
	for i, x := range s {
		if math.Float32bits(x)&^signBit >= infinity {
			s[i] = 0
		}
	}
	return true
}
