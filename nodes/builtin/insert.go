package builtin

import (
	"math"

	"tutti/internal/dsp"
	"tutti/nodes"
	"tutti/nodes/builtin/internal/param"
)

const (
	insertOutputs = iota
	insertInputs
	insertSend
	insertReturn
	insertInvert
	insertDelay
)

var insertType = nodes.Type{
	Name: "insert", Title: "Insert", Category: param.Tools, Side: nodes.DeviceLoop,
	Summary: "Out of the device, through a hardware pedal, and back in",
	Params: []nodes.Param{
		insertOutputs: param.Text("outputs", "Send to", nodes.Outputs, "3"),
		insertInputs:  param.Text("inputs", "Return from", nodes.Inputs, "3"),
		insertSend:    param.Level("send_db", "Send"),
		insertReturn:  param.Level("return_db", "Return"),
		insertInvert:  param.Toggle("invert", "Invert"),
		// A ping sets this. It leaves out the device's round trip, so that it
		// still holds after a change of rate or block.
		insertDelay: param.Number("delay_ms", "Pedal delay", "ms", -1000, 0, 1000, nodes.Linear),
	},
	Presets: []nodes.Preset{
		param.Preset("Line level", "send_db=0"), param.Preset("Guitar pedal", "send_db=-18 return_db=18"),
	},
	New: func() nodes.Node { return &insert{} },
}

type insert struct {
	remote     nodes.Remote
	rate       nodes.Rate
	reported   nodes.Frames
	send, back dsp.Ramp
}

func (n *insert) Prepare(s nodes.Setup) error {
	n.remote, n.rate = s.Remote, s.Rate
	ramps(s.Rate, &n.send, &n.back)
	n.report(s.Values, s.Device)
	return nil
}

func (n *insert) report(v nodes.Values, device nodes.DeviceLatency) {
	frames := device.RoundTrip() + nodes.Frames(math.Round(param.Frames(v, insertDelay, n.rate)))
	if frames != n.reported {
		n.reported = frames
		n.remote.Send(nodes.LatencyReport(frames))
	}
}

func (n *insert) Process(b *nodes.Block) {
	n.report(b.Values, b.Device)
	back := param.Gain(b.Values, insertReturn)
	if b.Values.On(insertInvert) {
		back = -back
	}
	n.send.Set(param.Gain(b.Values, insertSend))
	n.back.Set(back)
	n.send.Apply(dsp.Copy(b.Send, b.Audio))
	n.back.Apply(dsp.Copy(b.Audio, b.Side))
}
