package builtin

import (
	"math"

	"tutti/internal/media/midi"
	"tutti/nodes"
	"tutti/nodes/builtin/internal/arpeggio"
	"tutti/nodes/builtin/internal/noteout"
	"tutti/nodes/builtin/internal/param"
)

const (
	arpeggiatorPattern = iota
	arpeggiatorDivision
	arpeggiatorOctaves
	arpeggiatorGate
	arpeggiatorSwing
	arpeggiatorLatch
)

var arpeggiatorType = nodes.Type{
	Name: "arpeggiator", Title: "Arpeggiator", Category: param.MIDI, Hears: true, Speaks: true, Swallows: true,
	Summary: "Plays the keys that are held one after another, in time. Put it before an instrument.",
	Params: []nodes.Param{
		arpeggiatorPattern:  param.Choice("pattern", "Pattern", int(arpeggio.Up), arpeggio.PatternNames...),
		arpeggiatorDivision: param.Choice("division", "Step", sixteenth, divisionNames...),
		arpeggiatorOctaves:  param.Linear(param.Integer("octaves", "Octaves", "", 1, 1, arpeggio.MostOctaves)),
		arpeggiatorGate:     param.Number("gate", "Gate", "%", 5, 50, 100, nodes.Linear),
		arpeggiatorSwing:    param.Percent("swing", "Swing", 0),
		arpeggiatorLatch:    param.Toggle("latch", "Latch"),
	},
	Presets: []nodes.Preset{
		param.Preset("Rising", "octaves=2"),
		param.Preset("Harp", "pattern=up-down division=1/16t octaves=3 gate=100"),
		param.Preset("Pulse", "pattern=chord division=1/8 gate=35"),
		param.Preset("Wander", "pattern=random octaves=2 swing=50 latch=true"),
	},
	New: func() nodes.Node { return &arpeggiator{} },
}

// arpeggiator steps on the transport's grid. While that stands, it keeps the tempo by
// itself, from the first key on.
type arpeggiator struct {
	keys     arpeggio.Keys
	out      noteout.Output
	grid     nodes.Grid
	playing  bool // the transport, in the last block
	sounding []arpeggio.Key

	// The times below are frames from the start of the block.
	onGrid   step    // the next step of the grid, if the transport plays
	free     step    // the next step if it does not
	gateEnds float64 // when the sounding notes end
}

// step is a moment at which notes are struck.
type step struct {
	frame  float64
	number int64 // the odd ones are swung
}

func (n *arpeggiator) Prepare(nodes.Setup) error {
	n.sounding = make([]arpeggio.Key, 0, arpeggio.MostKeys)
	return nil
}

func (n *arpeggiator) Process(b *nodes.Block) {
	n.out.Begin(b)
	n.keys.SetLatch(b.Values.On(arpeggiatorLatch))
	if n.playing && !b.Sync.Playing { // Stop has to stop the music.
		n.keys.DropLatched()
	}
	n.playing = b.Sync.Playing
	n.grid.Begin(b.Sync, b.Len(), n.spacing(b), n.swing(b))
	n.lookAtGrid()
	for _, m := range b.MIDI {
		n.playUntil(b, float64(m.Frame))
		n.hear(b, m)
	}
	length := float64(b.Len())
	n.playUntil(b, length)
	n.free.frame = max(n.free.frame-length, -0.5)
	n.gateEnds -= length
}

func (*arpeggiator) spacing(b *nodes.Block) nodes.Beats {
	return nodes.Beats(divisionBeats[b.Values.Int(arpeggiatorDivision)])
}

// swing is at most the triplet feel, in which the odd steps come a third late, as the drums' do.
func (*arpeggiator) swing(b *nodes.Block) float64 { return b.Values.Float(arpeggiatorSwing) / 300 }

func (n *arpeggiator) lookAtGrid() {
	number, frame, inBlock := n.grid.Next()
	n.onGrid = step{float64(frame), number}
	if !inBlock {
		n.onGrid.frame = math.Inf(1)
	}
}

func (n *arpeggiator) hear(b *nodes.Block, m nodes.MIDI) {
	wasEmpty := n.keys.Empty()
	used := n.keys.Follow(m)
	if wasEmpty {
		n.free = step{frame: float64(m.Frame)}
	}
	if midi.EndsNotes(m) {
		n.release(b, m.Frame)
	}
	if !used {
		noteout.Pass(b, m)
	}
}

// nextStep returns one that never comes if there is none in the block.
func (n *arpeggiator) nextStep() step {
	switch {
	case n.playing:
		return n.onGrid
	case n.keys.Empty():
		return step{frame: math.Inf(1)}
	default:
		return n.free
	}
}

// playUntil strikes and ends the notes that are due before a frame.
func (n *arpeggiator) playUntil(b *nodes.Block, end float64) {
	for {
		next := n.nextStep()
		frame := math.Floor(next.frame + 0.5)
		if ends := max(0, min(n.gateEnds, frame)); ends < end {
			n.release(b, int32(ends))
		}
		if frame >= end {
			return
		}
		n.strike(b, next, frame)
		if n.playing {
			n.lookAtGrid()
		}
	}
}

func (n *arpeggiator) strike(b *nodes.Block, s step, frame float64) {
	swing := n.swing(b)
	if s.number&1 != 0 {
		swing = -swing
	}
	length := float64(n.spacing(b)) * b.Sync.FramesPerBeat() * (1 + swing)
	n.free = step{s.frame + length, s.number + 1}
	n.gateEnds = frame + max(1, math.Round(length*b.Values.Float(arpeggiatorGate)/100))
	n.sounding = n.keys.Next(n.sounding, arpeggio.Pattern(b.Values.Int(arpeggiatorPattern)), b.Values.Int(arpeggiatorOctaves))
	for _, key := range n.sounding {
		n.out.Strike(b, int32(frame), key.Note, key.Velocity)
	}
}

func (n *arpeggiator) release(b *nodes.Block, frame int32) {
	for _, key := range n.sounding {
		n.out.Release(b, frame, key.Note, 0)
	}
	n.sounding = n.sounding[:0]
}
