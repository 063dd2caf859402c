package builtin

import (
	"fmt"

	"tutti/internal/dsp"
	"tutti/latencycomp"
	"tutti/nodes"
	"tutti/nodes/builtin/internal/param"
)

const (
	latencyFrames = iota
	latencyClaim
)

const latencySeconds = 10

var latencyType = nodes.Type{
	Name: "latency", Title: "Latency", Category: param.Tools,
	Summary: "Delays by a number of frames, to try out compensation",
	Params: []nodes.Param{
		latencyFrames: param.Integer("frames", "Delay", "frames", 0, 0, latencySeconds*384000),
		latencyClaim:  param.WithMinLabel("auto", param.Integer("claim", "Reports", "frames", -1, -1, float64(nodes.MaxReport))),
	},
	Presets: []nodes.Preset{
		param.Preset("Honest", "frames=4800"), param.Preset("Unreported", "frames=4800 claim=0"), param.Preset("Play early", "claim=480"),
	},
	New: func() nodes.Node { return &latency{} },
	Check: func(v nodes.Values, rate nodes.Rate) error {
		if frames, most := v.Int(latencyFrames), latencySeconds*int(rate); frames > most {
			return fmt.Errorf("frames: %d is out of range (0 to %d, which is %d s at %d Hz)", frames, most, latencySeconds, rate)
		}
		return nil
	},
}

type latency struct {
	remote nodes.Remote
	line   *latencycomp.Delay
}

func (n *latency) Prepare(s nodes.Setup) error {
	n.remote = s.Remote
	n.line = latencycomp.NewDelay(s.MaxBlock, s.Rate.Frames(dsp.FadeTime))
	return nil
}

func (n *latency) Update(v nodes.Values) {
	frames := nodes.Frames(v.Int(latencyFrames))
	claim := nodes.Frames(v.Int(latencyClaim))
	if claim < 0 {
		claim = frames
	}
	n.line.Reserve(frames)
	n.remote.Send(nodes.LatencyReport(claim))
}

func (n *latency) Process(b *nodes.Block) {
	n.line.Process(b.Audio, nodes.Frames(b.Values.Int(latencyFrames)))
}
