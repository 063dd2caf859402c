package builtin

import (
	"math"

	"tutti/internal/dsp"
	"tutti/nodes"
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
	Name: "insert", Title: "Insert", Category: tools, Side: nodes.DeviceLoop,
	Summary: "Out of the device, through a hardware pedal, and back in",
	Params: []nodes.Param{
		insertOutputs: text("outputs", "Send to", nodes.Outputs, "3"),
		insertInputs:  text("inputs", "Return from", nodes.Inputs, "3"),
		insertSend:    level("send_db", "Send"),
		insertReturn:  level("return_db", "Return"),
		insertInvert:  toggle("invert", "Invert"),
		// A ping sets this. It leaves out the device's round trip, so that it
		// still holds after a change of rate or block.
		insertDelay: number("delay_ms", "Pedal delay", "ms", -1000, 0, 1000, nodes.Linear),
	},
	Presets: []nodes.Preset{
		preset("Line level", "send_db=0"), preset("Guitar pedal", "send_db=-18 return_db=18"),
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
	frames := device.RoundTrip() + nodes.Frames(math.Round(framesOf(v, insertDelay, n.rate)))
	if frames != n.reported {
		n.reported = frames
		n.remote.Send(nodes.LatencyReport(frames))
	}
}

func (n *insert) Process(b *nodes.Block) {
	n.report(b.Values, b.Device)
	back := gainOf(b.Values, insertReturn)
	if b.Values.On(insertInvert) {
		back = -back
	}
	n.send.Set(gainOf(b.Values, insertSend))
	n.back.Set(back)
	n.send.Apply(dsp.Copy(b.Send, b.Audio))
	n.back.Apply(dsp.Copy(b.Audio, b.Side))
}
