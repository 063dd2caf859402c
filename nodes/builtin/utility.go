package builtin

import (
	"tutti/internal/dsp"
	"tutti/nodes"
	"tutti/nodes/builtin/internal/param"
)

const (
	utilityGain = iota
	utilityInvert
	utilityWidth
	utilitySwap
)

var utilityType = nodes.Type{
	Name: "utility", Title: "Utility", Category: param.Tools, Rest: briefRest,
	Summary: "Gain, polarity and stereo width",
	Params: []nodes.Param{
		utilityGain:   param.Level("gain_db", "Gain"),
		utilityInvert: param.Toggle("invert", "Invert"),
		utilityWidth:  param.Number("width", "Width", "%", 0, 100, 200, nodes.Linear),
		utilitySwap:   param.Toggle("swap", "Swap sides"),
	},
	Presets: []nodes.Preset{
		param.Preset("Mono", "width=0"), param.Preset("Wide", "width=150"), param.Preset("Flip polarity", "invert=true"),
	},
	New: func() nodes.Node { return &utility{} },
}

type utility struct {
	gain  dsp.GainRamp
	width dsp.Ramp
}

func (n *utility) Prepare(s nodes.Setup) error {
	n.gain = dsp.NewGainRamp(s.Rate)
	n.width = dsp.NewRamp(s.Rate)
	return nil
}

func (n *utility) Process(b *nodes.Block) {
	gain := param.Gain(b.Values, utilityGain)
	width := param.Share(b.Values, utilityWidth)
	if b.Values.On(utilityInvert) {
		gain = -gain
	}
	if b.Values.On(utilitySwap) {
		width = -width
	}
	n.gain.Set(gain, b.InDecibels)
	n.gain.Apply(b.Audio)
	n.width.Set(width)
	if n.width.At(1) {
		return
	}
	for i, left := range b.Audio[0] {
		right := b.Audio[1][i]
		mid := (left + right) / 2
		side := (left - right) / 2 * n.width.Next()
		b.Audio[0][i], b.Audio[1][i] = mid+side, mid-side
	}
}
