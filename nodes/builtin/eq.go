package builtin

import (
	"fmt"

	"tutti/internal/dsp"
	"tutti/nodes"
	"tutti/nodes/builtin/internal/param"
)

// Each band has these four parameters.
const (
	bandHz = iota
	bandGain
	bandQ
	bandType
	bandParams
)

var eqCentres = [...]float64{100, 500, 2000, 8000}

var eqType = nodes.Type{
	Name: "eq", Title: "EQ", Category: param.Tone, Display: nodes.ShowBands, Rest: briefRest,
	Summary: "Four parametric bands",
	Params:  eqParams(),
	Presets: []nodes.Preset{
		param.Preset("Vocal", "b1_type=highpass b1_hz=90 b1_q=0.71 b2_hz=300 b2_db=-2.5 b3_hz=3200 b3_db=3 b4_type=highshelf b4_hz=10000 b4_db=2.5 b4_q=0.71"),
		param.Preset("Guitar cabinet", "b1_type=highpass b1_hz=85 b1_q=1.2 b2_hz=450 b2_db=-4 b3_hz=2400 b3_db=5 b4_type=lowpass b4_hz=4800 b4_q=1.1"),
		param.Preset("Smile", "b1_type=lowshelf b1_db=4 b1_q=0.71 b2_db=-2 b4_type=highshelf b4_db=4 b4_q=0.71"),
		param.Preset("Telephone", "b1_type=highpass b1_hz=400 b3_hz=1500 b3_db=6 b4_type=lowpass b4_hz=3200"),
	},
	New: func() nodes.Node { return &eq{} },
}

func eqParams() (params []nodes.Param) {
	for i, hz := range eqCentres {
		key := func(name string) string { return fmt.Sprintf("b%d_%s", i+1, name) }
		params = append(params, []nodes.Param{
			bandHz:   param.Hertz(key("hz"), fmt.Sprintf("Freq %d", i+1), 10, hz, 22000),
			bandGain: param.Decibels(key("db"), fmt.Sprintf("Gain %d", i+1), -30, 0, 30),
			bandQ:    param.Number(key("q"), fmt.Sprintf("Q %d", i+1), "", 0.1, 1, 30, nodes.Logarithmic),
			// The choices are in the order of dsp.Shape.
			bandType: param.Choice(key("type"), fmt.Sprintf("Shape %d", i+1), 0,
				"peaking", "lowshelf", "highshelf", "lowpass", "highpass", "bandpass", "notch"),
		}...)
	}
	return params
}

type eq struct {
	cascade dsp.Cascade
	values  nodes.Values
}

func (n *eq) Prepare(s nodes.Setup) error {
	n.cascade = dsp.NewCascade(s.Rate)
	return nil
}

func (n *eq) Process(b *nodes.Block) {
	if !b.Values.Same(n.values) {
		n.values = b.Values
		for i := range eqCentres {
			v := b.Values[i*bandParams:]
			n.cascade.Set(i, dsp.Design(dsp.Shape(v.Int(bandType)), b.Sync.Rate, v.Float(bandHz), v.Float(bandQ), v.Float(bandGain)))
		}
	}
	n.cascade.Process(&b.Audio)
}
