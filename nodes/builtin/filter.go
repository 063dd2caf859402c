package builtin

import (
	"math"

	"tutti/internal/dsp"
	"tutti/nodes"
	"tutti/nodes/builtin/internal/param"
)

const (
	filterMode = iota
	filterCutoff
	filterResonance
	filterSlope
)

var filterShapes = [...]dsp.Shape{dsp.LowPass, dsp.HighPass, dsp.BandPass, dsp.Notch}

var filterType = nodes.Type{
	Name: "filter", Title: "Filter", Category: param.Tone, Rest: briefRest,
	Summary: "A resonant filter to sweep",
	Params: []nodes.Param{
		filterMode:      param.Choice("type", "Shape", 0, "lowpass", "highpass", "bandpass", "notch"),
		filterCutoff:    param.Hertz("cutoff_hz", "Cutoff", 20, 2000, 20000),
		filterResonance: param.Percent("resonance", "Resonance", 10),
		filterSlope:     param.Choice("slope", "dB/octave", 0, "12", "24"),
	},
	Presets: []nodes.Preset{
		param.Preset("Next room", "cutoff_hz=350 slope=24"), param.Preset("Rumble cut", "type=highpass cutoff_hz=80 resonance=0 slope=24"),
		param.Preset("Cocked wah", "type=bandpass cutoff_hz=900 resonance=50"), param.Preset("Acid", "cutoff_hz=800 resonance=75 slope=24"),
	},
	New: func() nodes.Node { return &filter{} },
}

type filter struct{ first, second dsp.Filter }

func (n *filter) Prepare(s nodes.Setup) error {
	n.first = dsp.NewFilter(s.Rate)
	n.second = dsp.NewFilter(s.Rate)
	return nil
}

func (n *filter) Process(b *nodes.Block) {
	shape := filterShapes[b.Values.Int(filterMode)]
	hz := b.Values.Float(filterCutoff)
	// Only the first stage resonates: from flat to a peak of 21 dB.
	const flat = math.Sqrt2 / 2
	n.first.Set(dsp.Design(shape, b.Sync.Rate, hz, flat*math.Exp2(b.Values.Float(filterResonance)/25), 0))
	second := dsp.Design(shape, b.Sync.Rate, hz, flat, 0)
	if !b.Values.On(filterSlope) {
		second = second.Wire()
	}
	n.second.Set(second)
	n.first.Process(b.Audio)
	n.second.Process(b.Audio)
}
