// Package probe measures the trip out of a device and back in.
//
// It plays a third of a second of noise and looks for that noise in the input,
// by correlation. Unlike a click, this gathers all its energy into one peak, so
// it works quietly, through a distorting pedal, and under louder noise.
package probe

import (
	"errors"
	"math"
	"math/bits"
	"math/cmplx"
	"math/rand/v2"
	"sync/atomic"
	"time"

	"gonum.org/v1/gonum/dsp/fourier"

	"tutti/engine/control"
	"tutti/internal/dsp"
	"tutti/internal/media/ports"
	"tutti/nodes"
)

const (
	burstTime   = 350 * time.Millisecond
	longestTrip = time.Second
	level       = 0.125 // -18 dB
	// How far the peak must stand above the correlation's RMS. Chance alone
	// reaches about 5, and a loop as noisy as it is loud gives over 80.
	leastProminence = 14
)

// Length is how long a probe takes.
const Length = burstTime + longestTrip

// ErrNoLoop means that the noise did not come back.
var ErrNoLoop = errors.New("the test signal did not come back")

// Probe is one measurement.
type Probe struct {
	out, in      ports.Pair
	rate         nodes.Rate
	burst, heard []float32
	at           int
	done         atomic.Bool

	inputs [ports.Most][]float32
	quiet  []float32 // silence, which the mixer gets in place of the probed inputs
}

// New prepares a measurement between the given ports.
func New(rate nodes.Rate, out, in ports.Pair) *Probe {
	p := &Probe{
		out: out, in: in, rate: rate, quiet: make([]float32, 1<<16),
		burst: make([]float32, rate.Frames(burstTime)), heard: make([]float32, rate.Frames(Length)),
	}
	// Fresh noise each time, so that an echo of the last probe cannot pass for this one.
	for i := range p.burst {
		p.burst[i] = level * (2*rand.Float32() - 1)
	}
	return p
}

// Listen records the input, and returns the inputs with the probed ones
// silenced, so that the mixer neither plays nor records the noise. Audio thread.
func (p *Probe) Listen(in [][]float32, n int) [][]float32 {
	if p.at >= len(p.heard) {
		return in
	}
	if p.in[0] < len(in) {
		copy(p.heard[p.at:], in[p.in[0]][:n])
	}
	copy(p.inputs[:], in)
	p.inputs[p.in[0]], p.inputs[p.in[1]] = p.quiet, p.quiet
	return p.inputs[:len(in)]
}

// Play replaces the probed outputs, and ends the block. Audio thread.
func (p *Probe) Play(out [][]float32, n int) {
	if p.at >= len(p.heard) {
		return
	}
	for _, port := range p.out {
		if port < len(out) {
			rest := p.burst[min(p.at, len(p.burst)):]
			copied := copy(out[port][:n], rest)
			clear(out[port][copied:n])
		}
	}
	p.at += n
	p.done.Store(p.at >= len(p.heard))
}

// Done reports whether Result may be called. Any thread.
func (p *Probe) Done() bool { return p.done.Load() }

// Result returns the round trip.
func (p *Probe) Result() (control.Ping, error) {
	dsp.Sanitize(p.heard)
	match := correlate(p.heard, p.burst)[:len(p.heard)-len(p.burst)]
	peak, power := 0, 0.0
	for i, x := range match {
		power += x * x
		if math.Abs(x) > math.Abs(match[peak]) {
			peak = i
		}
	}
	if !(math.Abs(match[peak]) > leastProminence*math.Sqrt(power/float64(len(match)))) {
		return control.Ping{}, ErrNoLoop
	}
	frames := nodes.Frames(peak)
	return control.Ping{Frames: frames, Ms: p.rate.Duration(frames).Seconds() * 1000, Inverted: match[peak] < 0}, nil
}

// correlate returns how well the pattern matches at each offset in the signal.
func correlate(signal, pattern []float32) []float64 {
	fft := fourier.NewFFT(1 << bits.Len(uint(len(signal))))
	spectrum := func(samples []float32) []complex128 {
		padded := make([]float64, fft.Len())
		for i, x := range samples {
			padded[i] = float64(x)
		}
		return fft.Coefficients(nil, padded)
	}
	product := spectrum(signal)
	for i, bin := range spectrum(pattern) {
		product[i] *= cmplx.Conj(bin)
	}
	return fft.Sequence(nil, product)
}
