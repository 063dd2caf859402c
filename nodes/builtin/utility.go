package builtin

import (
	"tutti/internal/dsp"
	"tutti/nodes"
)

const (
	utilityGain = iota
	utilityInvert
	utilityWidth
	utilitySwap
)

var utilityType = nodes.Type{
	Name: "utility", Title: "Utility", Category: tools, Rest: briefRest,
	Summary: "Gain, polarity and stereo width",
	Params: []nodes.Param{
		utilityGain:   level("gain_db", "Gain"),
		utilityInvert: toggle("invert", "Invert"),
		utilityWidth:  number("width", "Width", "%", 0, 100, 200, nodes.Linear),
		utilitySwap:   toggle("swap", "Swap sides"),
	},
	Presets: []nodes.Preset{
		preset("Mono", "width=0"), preset("Wide", "width=150"), preset("Flip polarity", "invert=true"),
	},
	New: func() nodes.Node { return &utility{} },
}

type utility struct{ gain, width dsp.Ramp }

func (n *utility) Prepare(s nodes.Setup) error {
	ramps(s.Rate, &n.gain, &n.width)
	return nil
}

func (n *utility) Process(b *nodes.Block) {
	gain, width := gainOf(b.Values, utilityGain), shareOf(b.Values, utilityWidth)
	if b.Values.On(utilityInvert) {
		gain = -gain
	}
	if b.Values.On(utilitySwap) {
		width = -width
	}
	n.gain.Set(gain)
	n.gain.Apply(b.Audio)
	if n.width.Set(width); n.width.At(1) {
		return
	}
	for i, left := range b.Audio[0] {
		right := b.Audio[1][i]
		mid, side := (left+right)/2, (left-right)/2*n.width.Next()
		b.Audio[0][i], b.Audio[1][i] = mid+side, mid-side
	}
}
