package builtin

import (
	"tutti/internal/media/midi"
	"tutti/nodes"
	"tutti/nodes/builtin/internal/harmony"
	"tutti/nodes/builtin/internal/noteout"
	"tutti/nodes/builtin/internal/param"
)

const (
	chordShape = iota
	chordRoot
	chordScale
	chordInversion
	chordBass
)

var chordType = nodes.Type{
	Name: "chord", Title: "Chord", Category: param.MIDI, Hears: true, Speaks: true, Swallows: true,
	Summary: "Plays a chord for each key, and keeps it in a scale. Put it before an instrument.",
	Params: []nodes.Param{
		chordShape:     param.Choice("chord", "Chord", harmony.Triad, harmony.ShapeNames()...),
		chordRoot:      param.Choice("root", "Key", 0, "C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"),
		chordScale:     param.Choice("scale", "Scale", harmony.Chromatic, harmony.ScaleNames()...),
		chordInversion: param.Linear(param.Integer("inversion", "Inversion", "", 0, 0, 3)),
		chordBass:      param.Toggle("bass", "Add bass"),
	},
	Presets: []nodes.Preset{
		param.Preset("Triads in C", "scale=major"),
		param.Preset("Sevenths in A minor", "chord=seventh root=A scale=minor bass=true"),
		param.Preset("Power chords", "chord=power"),
		param.Preset("No wrong notes", "chord=single root=A scale=minor-pentatonic"),
	},
	New: func() nodes.Node { return &chord{} },
}

// chord remembers what it has played for each key, so a change of its settings affects only
// new notes.
type chord struct {
	out    noteout.Output
	played [16][128]harmony.Voicing
}

func (*chord) Prepare(nodes.Setup) error { return nil }

func (n *chord) Process(b *nodes.Block) {
	n.out.Begin(b)
	for _, m := range b.MIDI {
		switch key := noteout.Of(m); {
		case m.Kind() == nodes.NoteOn:
			n.release(b, m.Frame, key, 0)
			n.strike(b, m)
		case m.Kind() == nodes.NoteOff:
			n.release(b, m.Frame, key, m.Data2)
		case m.Kind() == nodes.KeyPressure:
			for _, voice := range n.played[key.Channel][key.Key].Keys() {
				m.Data1 = voice
				b.Emit(m)
			}
		case midi.EndsNotes(m):
			for key.Key = range byte(128) {
				n.release(b, m.Frame, key, 0)
			}
			noteout.Pass(b, m)
		default:
			noteout.Pass(b, m)
		}
	}
}

func (n *chord) strike(b *nodes.Block, m nodes.MIDI) {
	v, played := b.Values, &n.played[m.Channel()][m.Data1]
	*played = harmony.Chord{
		Shape:     v.Int(chordShape),
		Root:      v.Int(chordRoot),
		Scale:     v.Int(chordScale),
		Inversion: v.Int(chordInversion),
		Bass:      v.On(chordBass),
	}.On(int(m.Data1))
	for _, voice := range played.Keys() {
		n.out.Strike(b, m.Frame, noteout.Note{Channel: byte(m.Channel()), Key: voice}, m.Data2)
	}
}

func (n *chord) release(b *nodes.Block, frame int32, key noteout.Note, velocity byte) {
	played := &n.played[key.Channel][key.Key]
	for _, voice := range played.Keys() {
		n.out.Release(b, frame, noteout.Note{Channel: key.Channel, Key: voice}, velocity)
	}
	*played = harmony.Voicing{}
}
