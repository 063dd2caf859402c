package dsp

import (
	"math"
	"sync"
)

// windowedSinc is a low-pass kernel under a Kaiser window, x samples from its
// centre. The cutoff is a share of the Nyquist frequency, and the kernel ends
// half samples out.
func windowedSinc(x, cutoff, half, beta float64) float64 {
	if math.Abs(x) >= half {
		return 0
	}
	window := bessel0(beta*math.Sqrt(1-x*x/(half*half))) / bessel0(beta)
	if x == 0 {
		return cutoff * window
	}
	return math.Sin(math.Pi*cutoff*x) / (math.Pi * x) * window
}

// bessel0 is the modified Bessel function of order zero, by its power series.
func bessel0(x float64) float64 {
	sum, term := 1.0, 1.0
	for k := 1.0; term > 1e-12*sum; k++ {
		term *= x * x / (4 * k * k)
		sum += term
	}
	return sum
}

// normalize scales taps so that they pass DC with the given gain.
func normalize(taps []float32, gain float64) {
	var sum float64
	for _, x := range taps {
		sum += float64(x)
	}
	Scale(taps, float32(gain/sum))
}

const (
	sincCrossings = 32  // on each side of the centre
	sincSteps     = 512 // table entries between two crossings
)

var sincTable = sync.OnceValue(func() []float32 {
	table := make([]float32, sincCrossings*sincSteps+2)
	for i := range table {
		table[i] = float32(windowedSinc(float64(i)/sincSteps, 1, sincCrossings, 10.5))
	}
	return table
})

// Interpolator reads stored audio between its frames, at any speed and with no
// delay: it looks as far ahead as behind. It is flat to 0.89 of the lower
// Nyquist frequency, with errors below -95 dB.
type Interpolator struct{ table []float32 }

// NewInterpolator returns an interpolator. All share one table.
func NewInterpolator() Interpolator { return Interpolator{sincTable()} }

// Reach returns how many frames Read needs on either side of a position.
func Reach(step float64) int { return int(sincCrossings*max(1, step)) + 1 }

// Read fills dst from src, starting at a position and moving step frames of
// src for each frame of dst. Whole frames at a step of 1 are copied exactly.
func (p Interpolator) Read(dst, src Stereo, position, step float64) {
	if whole := int(position); step == 1 && position == float64(whole) {
		Copy(dst, Slice(src, whole, whole+len(dst[0])))
		return
	}
	// Reading faster widens the kernel, which lowers its cutoff.
	width := max(1, step)
	half, stride := sincCrossings*width, sincSteps/width
	for i := range dst[0] {
		centre := position + float64(i)*step
		first, last := int(centre-half)+1, int(centre+half)
		left, right := src[0][first:last+1], src[1][first:last+1]
		x := (float64(first) - centre) * stride
		var l, r float32
		for j := range left {
			distance := math.Abs(x)
			k := int(distance)
			tap := p.table[k] + (p.table[k+1]-p.table[k])*float32(distance-float64(k))
			l += tap * left[j]
			r += tap * right[j]
			x += stride
		}
		dst[0][i] = l / float32(width)
		dst[1][i] = r / float32(width)
	}
}
