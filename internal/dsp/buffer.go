package dsp

import "math"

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
func Mix(dst, src []float32, gain float32) {
	dst = dst[:len(src)]
	for i, x := range src {
		dst[i] += x * gain
	}
}

// Add adds src to dst.
func Add(dst, src Stereo) {
	Mix(dst[0], src[0], 1)
	Mix(dst[1], src[1], 1)
}

// Scale multiplies s by gain.
func Scale(s []float32, gain float32) {
	if gain == 1 {
		return
	}
	for i := range s {
		s[i] *= gain
	}
}

// Dot returns the sum of the products of a and the start of b.
func Dot(a, b []float32) float32 {
	var s0, s1, s2, s3 float32
	b = b[:len(a)]
	for ; len(a) >= 4 && len(b) >= 4; a, b = a[4:], b[4:] {
		s0 += a[0] * b[0]
		s1 += a[1] * b[1]
		s2 += a[2] * b[2]
		s3 += a[3] * b[3]
	}
	for i, x := range a {
		s0 += x * b[i]
	}
	return (s0 + s1) + (s2 + s3)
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
func Peak(s []float32) float32 {
	var peak uint32
	for _, x := range s {
		peak = max(peak, math.Float32bits(x)&^signBit)
	}
	return math.Float32frombits(peak)
}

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
