package dsp

import (
	"tutti/internal/dsp/vec"
	"tutti/latencycomp"
)

// Qualities names the resampler's FIRs of 2, 4, 8, 16 and 32 taps.
var Qualities = []string{"fastest", "low", "medium", "high", "best"}

// mostPhases covers every pair of usual rates exactly. Others round their phase.
const mostPhases = 2048

// Resampler converts a running stream between two rates, with a polyphase FIR
// and whole-number arithmetic, so that it never drifts and buffers no block.
type Resampler struct {
	bank     [][]float32 // by phase, the taps from oldest to newest
	from, to int         // the rates, in lowest terms
	// The next output lies position/to input frames after the newest input.
	position int
	past     []history // by port
}

// NewResampler returns a resampler for up to the given number of ports. The
// quality is an index into [Qualities].
func NewResampler(from, to latencycomp.Rate, quality, ports int) *Resampler {
	divisor := int(from)
	for rest := int(to); rest != 0; {
		divisor, rest = rest, divisor%rest
	}
	r := &Resampler{from: int(from) / divisor, to: int(to) / divisor}
	r.position = r.to
	taps := 2 << quality
	// A short filter falls slowly, so it has to start early and gently.
	cutoff := min(1, float64(to)/float64(from)) * [...]float64{1, 0.8, 0.8, 0.86, 0.92}[quality]
	beta := [...]float64{0, 3, 5, 7, 8.5}[quality]
	r.bank = NewPorts(min(r.to, mostPhases), taps)
	for phase, fir := range r.bank {
		fraction := float64(phase) / float64(len(r.bank))
		for i := range fir {
			fir[i] = float32(windowedSinc(float64(taps/2-1-i)+fraction, cutoff, float64(taps/2), beta))
		}
		if taps == 2 {
			fir[0], fir[1] = float32(1-fraction), float32(fraction)
		}
		normalize(fir, 1)
	}
	for range ports {
		r.past = append(r.past, newHistory(taps))
	}
	return r
}

// Delay returns the true delay, in input frames: half the taps.
func (r *Resampler) Delay() latencycomp.Frames { return latencycomp.Frames(len(r.bank[0]) / 2) }

// Yield returns how many frames n more input frames are enough for.
func (r *Resampler) Yield(n int) int { return max(0, ((n+1)*r.to-r.position+r.from-1)/r.from) }

// Convert takes in the first have frames of each port of src, and fills the
// first want frames of dst. That is at most Yield(have), and may be less only
// by frames that lie after the last input frame.
func (r *Resampler) Convert(dst [][]float32, want int, src [][]float32, have int) {
	for port := range src {
		past := &r.past[port]
		position := r.position
		taken := 0
		for i := range want {
			for ; position >= r.to; position -= r.to {
				past.push(src[port][taken])
				taken++
			}
			dst[port][i] = vec.Dot(r.bank[position*len(r.bank)/r.to], past.window())
			position += r.from
		}
		for _, x := range src[port][taken:have] {
			past.push(x)
		}
	}
	r.position += want*r.from - have*r.to
}
