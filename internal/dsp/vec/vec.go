// Package vec holds the vector kernels: AVX2 with FMA where the processor has it,
// AVX-512 for the one that gains most, and NEON. Each has a twin in plain Go, which
// says what it does, serves all other processors, and finishes the frames that do not
// fill a vector.
//
// Mix, Scale and Ramp round each product, as their twins do. So a signal and its
// inverse cancel exactly, wherever they lie in a block. Nothing here allocates.
package vec

import "math"

// Width is how many frames a kernel takes at a time.
const Width = 8

// whole returns how many of n frames a kernel can take.
func whole(n int) int {
	if !fast {
		return 0
	}
	return n &^ (Width - 1)
}

// Mix adds src, times gain, to dst.
func Mix(dst, src []float32, gain float32) {
	dst = dst[:len(src)]
	n := whole(len(src))
	if n > 0 {
		mix(&dst[0], &src[0], n, gain)
	}
	mixGo(dst[n:], src[n:], gain)
}

func mixGo(dst, src []float32, gain float32) {
	for i, x := range src {
		dst[i] += float32(x * gain)
	}
}

// Scale sets dst to src, times gain. They may be the same.
func Scale(dst, src []float32, gain float32) {
	dst = dst[:len(src)]
	n := whole(len(src))
	if n > 0 {
		scale(&dst[0], &src[0], n, gain)
	}
	scaleGo(dst[n:], src[n:], gain)
}

func scaleGo(dst, src []float32, gain float32) {
	for i, x := range src {
		dst[i] = x * gain
	}
}

// Ramp multiplies frame i by end + slope·(left - i), for a left below 2²⁴.
func Ramp(s []float32, end, slope float32, left int) {
	n := whole(len(s))
	if n > 0 {
		ramp(&s[0], n, end, slope, float32(left))
	}
	rampGo(s[n:], end, slope, left-n)
}

func rampGo(s []float32, end, slope float32, left int) {
	for i := range s {
		s[i] *= end + float32(slope*float32(left-i))
	}
}

// Peak returns the greatest magnitude. A NaN counts as greatest, since floats with
// no sign are ordered as their bits are.
func Peak(s []float32) float32 {
	var bits uint32
	n := whole(len(s))
	if n > 0 {
		bits = peak(&s[0], n)
	}
	return math.Float32frombits(peakGo(s[n:], bits))
}

func peakGo(s []float32, bits uint32) uint32 {
	for _, x := range s {
		bits = max(bits, math.Float32bits(x)&^(1<<31))
	}
	return bits
}

// Prefetch asks for up to n frames to be brought into the cache, while other work
// goes on. A processor does not guess that for hundreds of streams at once.
func Prefetch(s []float32, n int) {
	n = whole(min(n, len(s), 256))
	if n > 0 {
		prefetch(&s[0], n)
	}
}

// Dot returns the sum of the products of a and the start of b: one output of a FIR.
func Dot(a, b []float32) (sum float32) {
	b = b[:len(a)]
	n := whole(len(a))
	if n > 0 {
		sum = dot(&a[0], &b[0], n)
	}
	return sum + dotGo(a[n:], b[n:])
}

func dotGo(a, b []float32) (sum float32) {
	for i, x := range a {
		sum += x * b[i]
	}
	return sum
}

// System is any linear filter with up to eight states, such as four second-order
// sections in a row, worked out eight frames ahead. A recursion that waits for each
// frame becomes a product of matrices that waits for each eighth.
//
// Its first eight entries are what each input frame causes, and the others what each
// state does: in the eight outputs, and as a change of the eight states. To add
// changes keeps precision where a filter is slow.
type System [2 * Width]struct{ Out, Change [Width]float32 }

// Run filters two sides in place, whose length is a multiple of [Width].
func (m *System) Run(state *[2][Width]float32, left, right []float32) {
	right = right[:len(left)]
	switch n := whole(len(left)); {
	case n > 0 && wide:
		runWide(m, state, &left[0], &right[0], n)
	case n > 0:
		run(m, state, &left[0], &right[0], n)
	default:
		m.runGo(&state[0], left)
		m.runGo(&state[1], right)
	}
}

func (m *System) runGo(state *[Width]float32, s []float32) {
	for ; len(s) >= Width; s = s[Width:] {
		var causes [2 * Width]float32
		var out, change [Width]float32
		copy(causes[:Width], s)
		copy(causes[Width:], state[:])
		for j, x := range causes {
			for i := range Width {
				out[i] += m[j].Out[i] * x
				change[i] += m[j].Change[i] * x
			}
		}
		for i := range Width {
			s[i], state[i] = out[i], state[i]+change[i]
		}
	}
}

// Complex is numbers with their real and imaginary parts apart.
type Complex struct{ Re, Im []float32 }

// Butterflies is one pass of a constant-geometry FFT. From a in the first half of
// src and b in the second, it puts a+b and (a-b)·w side by side in dst. There are
// half as many w as there are numbers.
func Butterflies(dst, src, w Complex) {
	half := len(w.Re)
	// The kernel checks no bounds, so a slice that is too short has to panic here.
	_, _ = dst.Re[:2*half], dst.Im[:2*half]
	_, _ = src.Re[:2*half], src.Im[:2*half]
	_ = w.Im[:half]
	n := whole(half)
	if n > 0 {
		butterflies(&dst.Re[0], &dst.Im[0], &src.Re[0], &src.Im[0], &w.Re[0], &w.Im[0], half, n)
	}
	butterfliesGo(dst, src, w, n)
}

func butterfliesGo(dst, src, w Complex, from int) {
	for i, half := from, len(w.Re); i < half; i++ {
		re, im := src.Re[i]-src.Re[half+i], src.Im[i]-src.Im[half+i]
		dst.Re[2*i] = src.Re[i] + src.Re[half+i]
		dst.Im[2*i] = src.Im[i] + src.Im[half+i]
		dst.Re[2*i+1] = re*w.Re[i] - im*w.Im[i]
		dst.Im[2*i+1] = re*w.Im[i] + im*w.Re[i]
	}
}
