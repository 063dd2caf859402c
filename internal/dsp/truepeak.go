package dsp

import "tutti/internal/dsp/vec"

const (
	// TruePeakDelay is how many frames a [TruePeak] is behind its input.
	TruePeakDelay = 32
	// With this many points to a frame, a crest at 20 kHz is missed by at most 0.12 dB at 48 kHz.
	truePeakPoints = 8
)

// TruePeak finds the crests that a converter makes between the samples.
type TruePeak struct {
	phases [][]float32
	past   [2]history
	before float32 // the crest between the frame that Level describes and the one before
}

// NewTruePeak returns one that has heard silence.
func NewTruePeak() *TruePeak {
	const taps = 2 * TruePeakDelay
	p := &TruePeak{phases: NewPorts(truePeakPoints-1, taps), past: [2]history{newHistory(taps), newHistory(taps)}}
	for point, phase := range p.phases {
		centre := TruePeakDelay - 1 + float64(point+1)/truePeakPoints
		for i := range phase {
			phase[i] = float32(windowedSinc(float64(i)-centre, 1, TruePeakDelay, 5))
		}
	}
	return p
}

// Push takes the next frame.
func (p *TruePeak) Push(left, right float32) {
	p.past[0].push(left)
	p.past[1].push(right)
}

// Level returns the highest point within a frame of the one that was pushed [TruePeakDelay]
// frames ago. Call it once after each Push.
func (p *TruePeak) Level() float32 {
	var sample, after float32
	for side := range p.past {
		window := p.past[side].window()
		sample = max(sample, Abs(window[TruePeakDelay-1]))
		for _, phase := range p.phases {
			after = max(after, Abs(vec.Dot(phase, window)))
		}
	}
	level := max(p.before, sample, after)
	p.before = after
	return level
}
