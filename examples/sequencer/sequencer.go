package main

import (
	"math"
	"sync/atomic"

	"tutti/nodes"
)

// The first parameters are the rows of the pattern, highest note first.
const (
	rows = 5
	root = iota + rows - 1
	decay
)

// scale is a minor pentatonic, in semitones above the root.
var scale = [rows]int{10, 7, 5, 3, 0}

const sixteenth = 0.25 // beats

func row(key, label, pattern string) nodes.Param {
	return nodes.Param{Key: key, Label: label, Kind: nodes.Steps, Default: nodes.Value{Text: pattern}}
}

var sequencerType = nodes.Type{
	Name: "sequencer", Title: "Step sequencer", Category: "Sources", Summary: "Plucks sixteen steps on the host's beat",
	Source: true, Speaks: true, Display: nodes.ShowSteps,
	Params: []nodes.Param{
		row("seventh", "Seventh", "..............x."), row("fifth", "Fifth", "......x........."), row("fourth", "Fourth", "...........x...."),
		row("third", "Third", "...x............"), row("first", "Root", "X.......x......."),
		root:  {Key: "root", Label: "Root note", Kind: nodes.Integer, Min: 24, Max: 96, Default: nodes.Value{Number: 57}},
		decay: {Key: "decay_ms", Label: "Decay", Unit: "ms", Min: 5, Max: 1000, Default: nodes.Value{Number: 90}, Taper: nodes.Logarithmic},
	},
	New: func() nodes.Node { return &sequencer{} },
}

// sequencer leaves time to a [nodes.Grid], which gives each step its frame through
// count-ins, changes of tempo and rewinds.
type sequencer struct {
	grid    nodes.Grid
	strings [rows]pluck
	held    [rows]byte   // the key that each row has sent down the chain, or 0
	playing atomic.Int32 // the step that is playing, counted from 1; 0 while stopped
}

// pluck is a point that spirals in to zero. Striking adds to it, so that a note
// which is struck again does not click.
type pluck struct{ at, turn complex128 }

func (*sequencer) Prepare(nodes.Setup) error { return nil }

// Reading moves the head in the mixer's own panel for the node.
func (s *sequencer) Reading() float32 { return float32(s.playing.Load() - 1) }

func (s *sequencer) Process(b *nodes.Block) {
	if !b.Sync.Playing {
		s.release(b, 0)
		s.playing.Store(0)
	}
	done := 0
	s.grid.Begin(b.Sync, b.Len(), sixteenth, 0)
	for step, frame, ok := s.grid.Next(); ok; step, frame, ok = s.grid.Next() {
		s.ring(b, done, frame)
		s.release(b, frame)
		if step >= 0 { // Only a click sounds in a count-in.
			s.strike(b, int(step%nodes.StepCount), frame)
		}
		done = frame
	}
	s.ring(b, done, b.Len())
}

func (s *sequencer) strike(b *nodes.Block, step, frame int) {
	rate := float64(b.Sync.Rate)
	s.playing.Store(int32(step + 1))
	for i, above := range scale {
		hit := b.Values[i].Text[step]
		if hit == '.' {
			continue
		}
		key, velocity := b.Values.Int(root)+above, byte(80)
		if hit == 'X' {
			velocity = 120
		}
		sin, cos := math.Sincos(2 * math.Pi * 440 * math.Exp2(float64(key-69)/12) / rate)
		fade := math.Exp(-1000 / (b.Values.Float(decay) * rate))
		s.strings[i] = pluck{s.strings[i].at + complex(float64(velocity)/400, 0), complex(fade*cos, fade*sin)}
		if b.Emit(nodes.MIDI{Frame: int32(frame), Status: nodes.NoteOn, Data1: byte(key), Data2: velocity}) {
			s.held[i] = byte(key)
		}
	}
}

func (s *sequencer) release(b *nodes.Block, frame int) {
	for i, key := range s.held {
		if key != 0 && b.Emit(nodes.MIDI{Frame: int32(frame), Status: nodes.NoteOff, Data1: key}) {
			s.held[i] = 0
		}
	}
}

func (s *sequencer) ring(b *nodes.Block, from, to int) {
	for i := range s.strings {
		p := &s.strings[i]
		for frame := from; frame < to; frame++ {
			p.at *= p.turn
			b.Audio[0][frame] += float32(imag(p.at))
			b.Audio[1][frame] += float32(imag(p.at))
		}
	}
}
