package builtin

import (
	"tutti/internal/dsp"
	"tutti/nodes"
	"tutti/nodes/builtin/internal/param"
)

const (
	gateThreshold = iota
	gateAttack
	gateHold
	gateRelease
	gateFloor
)

var gateType = nodes.Type{
	Name: "gate", Title: "Gate", Category: param.Dynamics, Side: nodes.Sidechain, Display: nodes.ShowReduction, Rest: longRest,
	Summary: "Silences hum between notes, or chops to a sidechain",
	Params: []nodes.Param{
		gateThreshold: param.Decibels("threshold_db", "Threshold", -90, -45, 0),
		gateAttack:    param.Millis("attack_ms", "Attack", 0.1, 1, 200),
		gateHold:      param.Millis("hold_ms", "Hold", 0, 40, 2000),
		gateRelease:   param.Millis("release_ms", "Release", 5, 100, 4000),
		gateFloor:     param.WithMinLabel("-inf", param.Number("floor_db", "Closed at", "dB", dsp.Silence, dsp.Silence, 0, nodes.FineHigh)),
	},
	Presets: []nodes.Preset{
		param.Preset("Amp hum", "threshold_db=-55 release_ms=250"),
		param.Preset("Tight drums", "threshold_db=-24 attack_ms=0.2 hold_ms=25 release_ms=50"),
		param.Preset("Gentle", "threshold_db=-40 attack_ms=5 hold_ms=150 release_ms=600 floor_db=-12"),
	},
	New: func() nodes.Node { return &gate{} },
}

// gateHysteresis is how far, 4 dB, the level must fall below the threshold
// before the gate closes. Without it a fading note chatters.
const gateHysteresis = 0.63

type gate struct {
	reduction
	floor   dsp.Ramp
	open    float32 // from 0 to 1
	holding int
}

func (n *gate) Prepare(s nodes.Setup) error {
	n.floor = dsp.NewRamp(s.Rate)
	return nil
}

func (n *gate) Process(b *nodes.Block) {
	v, rate := b.Values, b.Sync.Rate
	n.floor.Set(param.Gain(v, gateFloor))
	threshold := param.Gain(v, gateThreshold)
	hold := 1 + int(param.Frames(v, gateHold, rate))
	attack := float32(1 / param.Frames(v, gateAttack, rate))
	release := float32(1 / param.Frames(v, gateRelease, rate))

	key, lowest := keyOf(b), float32(1)
	for i := range b.Len() {
		if level := dsp.Level(key, i); level >= threshold || n.holding > 0 && level >= threshold*gateHysteresis {
			n.holding = hold
		}
		if n.holding > 0 {
			n.holding--
			n.open = min(1, n.open+attack)
		} else {
			n.open = max(0, n.open-release)
		}
		gain := dsp.Lerp(n.floor.Next(), 1, n.open*n.open)
		lowest = min(lowest, gain)
		b.Audio[0][i] *= gain
		b.Audio[1][i] *= gain
	}
	n.show(lowest)
}
