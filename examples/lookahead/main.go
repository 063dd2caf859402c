// Lookahead is a gate that hears each note coming, and so is fully open by the
// time the attack arrives. It reports its latency as its knob turns.
package main

import (
	"math"
	"time"

	"tutti/latencycomp"
	"tutti/nodeapp"
	"tutti/nodes"
)

const (
	lookahead = iota
	threshold
)

const (
	longest = 50 // ms of look-ahead
	hold    = 60 * time.Millisecond
)

var gateType = nodes.Type{
	Name: "lookahead", Title: "Look-ahead gate", Category: "Dynamics", Summary: "A gate that never clips an attack",
	Params: []nodes.Param{
		lookahead: {Key: "lookahead_ms", Label: "Look-ahead", Unit: "ms", Max: longest, Default: nodes.Value{Number: 5}},
		threshold: {Key: "threshold_db", Label: "Threshold", Unit: "dB", Min: -90, Default: nodes.Value{Number: -50}},
	},
	New: func() nodes.Node { return &gate{} },
}

type gate struct {
	nodes.Setup
	line  *latencycomp.Delay
	gains []float32
	gain  float32
	open  nodes.Frames // how much longer the gate stays open
}

func (g *gate) Prepare(s nodes.Setup) error {
	g.Setup, g.gains = s, make([]float32, s.MaxBlock)
	g.line = latencycomp.NewDelay(s.MaxBlock, s.Rate.Frames(10*time.Millisecond))
	g.line.Reserve(s.Rate.Frames(longest * time.Millisecond))
	return nil
}

func (g *gate) latency(v nodes.Values) nodes.Frames {
	return g.Rate.Frames(time.Duration(v.Float(lookahead) * float64(time.Millisecond)))
}

// Update reports before the new value sounds, so the host's delays move with it.
func (g *gate) Update(v nodes.Values) { g.Remote.Send(nodes.LatencyReport(g.latency(v))) }

func (g *gate) Process(b *nodes.Block) {
	ahead := g.latency(b.Values)
	level := float32(math.Pow(10, b.Values.Float(threshold)/20))
	for i := range b.Len() {
		if l, r := b.Audio[0][i], b.Audio[1][i]; max(l, -l, r, -r) > level {
			g.open = ahead + g.Rate.Frames(hold)
		}
		g.open--
		if g.open >= 0 {
			g.gain = min(1, g.gain+1/float32(max(ahead, 1)))
		} else {
			g.gain = max(0, g.gain-1/float32(g.Rate.Frames(hold)))
		}
		g.gains[i] = g.gain
	}
	g.line.Process(b.Audio, ahead)
	for i, gain := range g.gains[:b.Len()] {
		b.Audio[0][i] *= gain
		b.Audio[1][i] *= gain
	}
}

func main() { nodeapp.Main(&gateType) }
