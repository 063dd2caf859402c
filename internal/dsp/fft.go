package dsp

import (
	"math"
	"math/bits"

	"tutti/internal/dsp/vec"
)

// FFT transforms both sides at once, as the two parts of one complex signal. Its
// size is a power of two. Neither way is scaled, so a round trip gains that size.
type FFT struct {
	twiddles []vec.Complex // by pass
	work     [2]vec.Complex
}

// NewFFT allocates all that the transforms need.
func NewFFT(size int) *FFT {
	pair := func(n int) vec.Complex { return vec.Complex{Re: make([]float32, n), Im: make([]float32, n)} }
	f := &FFT{work: [2]vec.Complex{pair(size), pair(size)}}
	for pass := range bits.Len(uint(size)) - 1 {
		w := pair(size / 2)
		for i := range w.Re {
			sin, cos := math.Sincos(-2 * math.Pi * float64(i>>pass<<pass) / float64(size))
			w.Re[i], w.Im[i] = float32(cos), float32(sin)
		}
		f.twiddles = append(f.twiddles, w)
	}
	return f
}

// transform leaves bin k at [FFT.place].
func (f *FFT) transform(from vec.Complex) vec.Complex {
	for pass, w := range f.twiddles {
		vec.Butterflies(f.work[pass&1], from, w)
		from = f.work[pass&1]
	}
	return from
}

func (f *FFT) place(k int) uint { return bits.Reverse(uint(k)) >> (bits.UintSize - len(f.twiddles)) }

// Analyse gives each side's bins, from 0 up to and with half the size.
func (f *FFT) Analyse(bins [2][]complex128, s Stereo) {
	z := f.transform(vec.Complex{Re: s[0], Im: s[1]})
	for k := range bins[0] {
		up, down := f.place(k), f.place(-k)
		bins[0][k] = complex(float64(z.Re[up]+z.Re[down])/2, float64(z.Im[up]-z.Im[down])/2)
		bins[1][k] = complex(float64(z.Im[up]+z.Im[down])/2, float64(z.Re[down]-z.Re[up])/2)
	}
}

// Synthesise is the way back: the same transform, with the two parts swapped.
func (f *FFT) Synthesise(s Stereo, bins [2][]complex128) {
	size := len(s[0])
	for k, left := range bins[0] {
		right, mirror := bins[1][k], -k&(size-1)
		if mirror == k { // These two bins of a real signal have no phase.
			left = complex(real(left), 0)
			right = complex(real(right), 0)
		}
		s[0][k] = float32(real(left) - imag(right))
		s[1][k] = float32(imag(left) + real(right))
		s[0][mirror] = float32(real(left) + imag(right))
		s[1][mirror] = float32(real(right) - imag(left))
	}
	z := f.transform(vec.Complex{Re: s[1], Im: s[0]})
	for i := range size {
		s[0][i], s[1][i] = z.Im[f.place(i)], z.Re[f.place(i)]
	}
}
