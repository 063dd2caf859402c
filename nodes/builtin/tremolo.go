package builtin

import (
	"math"

	"tutti/internal/dsp"
	"tutti/nodes"
	"tutti/nodes/builtin/internal/param"
)

const (
	tremoloDivision = iota
	tremoloDepth
	tremoloShape
	tremoloSpread
)

var tremoloType = nodes.Type{
	Name: "tremolo", Title: "Tremolo", Category: param.Motion,
	Summary: "Pulses or pans the level, locked to the beat",
	Params: []nodes.Param{
		tremoloDivision: param.Choice("division", "Every", eighth, divisionNames...),
		tremoloDepth:    param.Percent("depth", "Depth", 70),
		tremoloShape:    param.Percent("shape", "Squareness", 0),
		tremoloSpread:   param.Percent("spread", "Spread", 0),
	},
	Presets: []nodes.Preset{
		param.Preset("Amp", "division=1/8t depth=50"), param.Preset("Chop", "division=1/16 depth=100 shape=90"),
		param.Preset("Auto-pan", "division=1/2 depth=90 spread=100"),
	},
	New: func() nodes.Node { return &tremolo{} },
}

// tremolo is loudest on the beat. While the transport stands it runs on freely,
// at the tempo.
type tremolo struct {
	follower             nodes.Follower
	beat, division       float64
	depth, shape, spread dsp.Ramp

	// A jump of phase leaves a difference in gain, which fades away.
	gain, jump [2]float32
	fade       dsp.Ramp
}

func (n *tremolo) Prepare(s nodes.Setup) error {
	ramps(s.Rate, &n.depth, &n.shape, &n.spread, &n.fade)
	return nil
}

func (n *tremolo) Process(b *nodes.Block) {
	v := b.Values
	n.depth.Set(param.Share(v, tremoloDepth))
	n.shape.Set(param.Share(v, tremoloShape))
	n.spread.Set(param.Share(v, tremoloSpread))
	division := divisionBeats[v.Int(tremoloDivision)]

	m := n.follower.Beats(b.Sync.InOneMetre(), b.Len()) // A bar of 7/8 moves the beats after it.
	step := 1 / b.Sync.FramesPerBeat()
	if m.Running {
		n.beat, step = m.From-float64(m.Start)*m.Step, m.Step
	}
	jumped := n.division != 0 && (m.Relocated || division != n.division)
	n.division = division

	for i := range b.Len() {
		gain := n.gainAt(n.beat + float64(i)*step)
		if jumped && i == 0 {
			n.jump = [2]float32{n.gain[0] - gain[0], n.gain[1] - gain[1]}
			n.fade.Jump(1)
			n.fade.Set(0)
		}
		fade := n.fade.Next()
		for s := range gain {
			n.gain[s] = gain[s] + n.jump[s]*fade
			b.Audio[s][i] *= n.gain[s]
		}
	}
	n.beat += float64(b.Len()) * step
}

func (n *tremolo) gainAt(beat float64) (gain [2]float32) {
	depth := n.depth.Next()
	steep := 1 + 15*n.shape.Next()
	spread := float64(n.spread.Next())
	for s := range gain {
		wave := float32(math.Cos(2 * math.Pi * (beat/n.division + float64(s)*spread/2)))
		gain[s] = 1 - depth*(1-min(max(wave*steep, -1), 1))/2
	}
	return gain
}
