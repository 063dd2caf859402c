package dsp

import "tutti/internal/dsp/vec"

const (
	// Oversampling is how many samples an [Oversampler] makes of each one.
	Oversampling = 16
	// OversamplerDelay is the delay of Up and Down together, in frames, given
	// that the shaper between them delays by half a sample, as first-order
	// antiderivative antialiasing does: (72+72)/2 + (48+47.5+0.5)/16.
	OversamplerDelay = 78
)

// Oversampler carries one side up to 16 times its rate and back, with linear
// phase. It is flat to 0.82 of the Nyquist frequency, and 100 dB down from the
// Nyquist frequency on.
//
// The steep filter runs at only twice the rate. That leaves the second stage
// an octave and a half to fall in, so it can be short.
type Oversampler struct {
	up2, up8     upStage
	down8, down2 downStage
}

// NewOversampler returns an oversampler full of silence.
func NewOversampler() *Oversampler {
	steep := lowPass(145, 0.455)
	return &Oversampler{
		up2: newUpStage(steep, 2), up8: newUpStage(lowPass(97, 0.117), 8),
		down8: newDownStage(lowPass(96, 0.117)), down2: newDownStage(steep),
	}
}

// Up turns one sample into sixteen.
func (o *Oversampler) Up(x float32, out *[Oversampling]float32) {
	var two [2]float32
	o.up2.process(x, two[:])
	o.up8.process(two[0], out[:8])
	o.up8.process(two[1], out[8:])
}

// Down turns sixteen samples into one.
func (o *Oversampler) Down(in *[Oversampling]float32) float32 {
	two := [2]float32{o.down8.process(in[:8]), o.down8.process(in[8:])}
	return o.down2.process(two[:])
}

func lowPass(length int, cutoff float64) []float32 {
	taps := make([]float32, length)
	for i := range taps {
		taps[i] = float32(windowedSinc(float64(i)-float64(length-1)/2, cutoff, float64(length)/2, 10))
	}
	normalize(taps, 1)
	return taps
}

type upStage struct {
	phases [][]float32
	past   history
}

func newUpStage(taps []float32, factor int) upStage {
	length := (len(taps) + factor - 1) / factor
	s := upStage{NewPorts(factor, length), newHistory(length)}
	for i, tap := range taps {
		s.phases[i%factor][length-1-i/factor] = tap * float32(factor)
	}
	return s
}

func (s *upStage) process(x float32, out []float32) {
	s.past.push(x)
	for i, phase := range s.phases {
		out[i] = vec.Dot(phase, s.past.window())
	}
}

type downStage struct {
	taps []float32
	past history
}

func newDownStage(taps []float32) downStage { return downStage{taps, newHistory(len(taps))} }

// process keeps the output that falls on the first of the samples.
func (s *downStage) process(in []float32) float32 {
	s.past.push(in[0])
	y := vec.Dot(s.taps, s.past.window())
	for _, x := range in[1:] {
		s.past.push(x)
	}
	return y
}
