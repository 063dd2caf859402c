package builtin

import (
	"math"
	"math/cmplx"

	"tutti/internal/dsp"
	"tutti/nodes"
	"tutti/nodes/builtin/internal/param"
)

const (
	clickGain = iota
	clickPitch
	clickDecay
	clickAccent
	clickDivide
	clickCountInOnly
)

var clickType = nodes.Type{
	Name: "click", Title: "Click", Category: param.Sources, Source: true,
	Summary: "A metronome, and the voice of the count-in",
	Params: []nodes.Param{
		clickGain:        param.Level("gain_db", "Gain"),
		clickPitch:       param.Hertz("pitch_hz", "Pitch", 200, 1000, 2500),
		clickDecay:       param.Millis("decay_ms", "Length", 5, 30, 120),
		clickAccent:      param.Percent("accent", "Accent", 100),
		clickDivide:      param.Choice("divide", "Per pulse", 0, "1", "2", "3", "4"),
		clickCountInOnly: param.Toggle("count_in_only", "Count-in only"),
	},
	Presets: []nodes.Preset{
		param.Preset("Beep", "decay_ms=90"), param.Preset("Woodblock", "pitch_hz=1800 decay_ms=18"),
		param.Preset("Eighths", "divide=2"), param.Preset("Count me in", "count_in_only=true"),
	},
	New: func() nodes.Node { return &click{} },
}

// click is a damped phasor. It starts at its crest, so that the very first
// sample, which is on the beat, is also the loudest.
type click struct {
	grid             nodes.Grid
	gain             dsp.GainRamp
	phasor, rotation complex128
	left             int // frames until the click is 80 dB down, and ends
}

func (n *click) Prepare(s nodes.Setup) error {
	n.gain = dsp.NewGainRamp(s.Rate)
	return nil
}

func (n *click) Process(b *nodes.Block) {
	n.gain.Set(param.Gain(b.Values, clickGain), b.InDecibels)
	divide := int64(b.Values.Int(clickDivide) + 1)
	n.grid.Begin(b.Sync, b.Len(), b.Sync.Metre.Pulse()/nodes.Beats(divide), 0)
	done := 0
	for step, frame, ok := n.grid.Next(); ok; step, frame, ok = n.grid.Next() {
		if step >= 0 && b.Values.On(clickCountInOnly) {
			continue
		}
		n.ring(dsp.Slice(b.Audio, done, frame))
		done = frame
		accent := b.Values.Float(clickAccent) / 100
		stress := stressOf(step, divide, b.Sync.Metre)
		pitch := b.Values.Float(clickPitch) * (1 + stress*accent/2)
		level := 0.5 * (1 - 0.3*accent*(1-stress))
		if step%divide != 0 { // between two pulses
			level /= 2
		}
		length := param.Frames(b.Values, clickDecay, b.Sync.Rate)
		n.phasor, n.left = complex(level, 0), int(length)
		n.rotation = cmplx.Rect(math.Pow(1e-4, 1/length), 2*math.Pi*pitch/float64(b.Sync.Rate))
	}
	n.ring(dsp.Slice(b.Audio, done, b.Len()))
}

// stressOf returns 1 for a downbeat, a half where a compound metre begins another group of
// three, and otherwise 0.
func stressOf(step, stepsInPulse int64, m nodes.Metre) float64 {
	switch {
	case step%(stepsInPulse*int64(m.Count)) == 0:
		return 1
	case m.Compound() && step%(stepsInPulse*3) == 0:
		return 0.5
	}
	return 0
}

func (n *click) ring(out dsp.Stereo) {
	for i := range out[0] {
		gain := n.gain.Next()
		if n.left > 0 {
			x := float32(real(n.phasor)) * gain
			out[0][i] += x
			out[1][i] += x
			n.phasor *= n.rotation
			n.left--
		}
	}
}
