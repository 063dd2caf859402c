package builtin

import (
	"math"
	"time"

	"tutti/internal/dsp"
	"tutti/nodes"
	"tutti/nodes/builtin/internal/param"
)

const (
	chorusRate = iota
	chorusDepth
	chorusDelay
	chorusFeedback
	chorusMix
)

const chorusLongest = 30 // ms

var chorusType = nodes.Type{
	Name: "chorus", Title: "Chorus", Category: param.Motion,
	Summary: "Chorus, flanger and vibrato",
	Params: []nodes.Param{
		chorusRate:     param.Hertz("rate_hz", "Rate", 0.05, 0.7, 10),
		chorusDepth:    param.Percent("depth", "Depth", 30),
		chorusDelay:    param.Millis("delay_ms", "Delay", 1, 12, chorusLongest),
		chorusFeedback: param.Number("feedback", "Feedback", "%", -90, 0, 90, nodes.Linear),
		chorusMix:      param.Percent("mix", "Mix", 45),
	},
	Presets: []nodes.Preset{
		param.Preset("Shimmer", "rate_hz=1.4 depth=18 delay_ms=9"), param.Preset("Deep", "rate_hz=0.35 depth=55 delay_ms=20 mix=50"),
		param.Preset("Flanger", "rate_hz=0.18 depth=85 delay_ms=2.5 feedback=65 mix=50"),
		param.Preset("Vibrato", "rate_hz=5.5 depth=25 delay_ms=4 mix=100"),
	},
	New: func() nodes.Node { return &chorus{} },
}

// chorus sweeps a short delay, with the two sides a quarter cycle apart.
type chorus struct {
	lines                       [2]dsp.Line
	phase                       float64
	depth, delay, feedback, mix dsp.Ramp
}

func (n *chorus) Prepare(s nodes.Setup) error {
	ramps(s.Rate, &n.feedback, &n.mix)
	// These two bend the pitch as they move, so they move slowly.
	n.depth = dsp.NewRampOver(s.Rate.Frames(50 * time.Millisecond))
	n.delay = n.depth
	for i := range n.lines {
		n.lines[i] = dsp.NewLine(2 * chorusLongest * int(s.Rate) / 1000)
	}
	return nil
}

func (n *chorus) Process(b *nodes.Block) {
	v := b.Values
	n.depth.Set(param.Share(v, chorusDepth))
	n.delay.Set(float32(param.Frames(v, chorusDelay, b.Sync.Rate)))
	n.feedback.Set(param.Share(v, chorusFeedback))
	n.mix.Set(param.Share(v, chorusMix))
	step := 2 * math.Pi * v.Float(chorusRate) / float64(b.Sync.Rate)
	for i := range b.Len() {
		sin, cos := math.Sincos(n.phase)
		n.phase += step
		depth := n.depth.Next()
		delay := n.delay.Next()
		feedback := n.feedback.Next()
		mix := n.mix.Next()
		for s, sweep := range [2]float32{float32(sin), float32(cos)} {
			dry := b.Audio[s][i]
			wet := n.lines[s].ReadBetween(max(2, delay*(1+depth*sweep)))
			n.lines[s].Write(dry + wet*feedback)
			b.Audio[s][i] = dsp.Lerp(dry, wet, mix)
		}
	}
	n.phase = math.Mod(n.phase, 2*math.Pi)
}
