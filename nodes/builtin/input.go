package builtin

import (
	"tutti/internal/dsp"
	"tutti/nodes"
	"tutti/nodes/builtin/internal/param"
)

const (
	inputChannels = iota
	inputGain
)

var inputType = nodes.Type{
	Name: "input", Title: "Input", Category: param.Sources, Source: true, Side: nodes.DeviceInput,
	Summary: "A microphone or instrument on the audio device",
	Params: []nodes.Param{
		inputChannels: param.Text("channels", "Inputs", nodes.Inputs, "1"),
		inputGain:     param.Level("gain_db", "Gain"),
	},
	Presets: []nodes.Preset{
		param.Preset("Input 1", "channels=1"), param.Preset("Input 2", "channels=2"), param.Preset("Stereo", "channels=1/2"),
	},
	New: func() nodes.Node { return &input{} },
}

// input adds the device's inputs, which the host has already picked and aligned.
type input struct {
	gain    dsp.GainRamp
	scratch dsp.Stereo
}

func (n *input) Prepare(s nodes.Setup) error {
	n.gain = dsp.NewGainRamp(s.Rate)
	n.scratch = dsp.NewStereo(s.MaxBlock)
	return nil
}

func (n *input) Process(b *nodes.Block) {
	in := dsp.Copy(n.scratch, b.Side)
	n.gain.Set(param.Gain(b.Values, inputGain), b.InDecibels)
	n.gain.Apply(in)
	dsp.Add(b.Audio, in)
}
