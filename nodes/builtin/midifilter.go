package builtin

import (
	"math"

	"tutti/internal/media/midi"
	"tutti/nodes"
	"tutti/nodes/builtin/internal/noteout"
	"tutti/nodes/builtin/internal/param"
)

const (
	midiFilterNotes = iota
	midiFilterControllers
	midiFilterPrograms
	midiFilterBend
	midiFilterPressure
	midiFilterSysEx
	midiFilterChannel
	midiFilterToChannel
	midiFilterFrom
	midiFilterTo
	midiFilterSecondFrom
	midiFilterSecondTo
	midiFilterCurve
	midiFilterSoftest
	midiFilterHardest
)

var midiFilterType = nodes.Type{
	Name: "midifilter", Title: "MIDI filter", Category: param.MIDI, Hears: true, Speaks: true, Swallows: true, SysEx: true,
	Summary: "Blocks kinds of message and channels, renumbers controllers, and shapes velocity",
	Params: []nodes.Param{
		midiFilterNotes:       passes("notes", "Notes"),
		midiFilterControllers: passes("controllers", "Controllers"),
		midiFilterPrograms:    passes("programs", "Programs"),
		midiFilterBend:        passes("bend", "Bend"),
		midiFilterPressure:    passes("pressure", "Aftertouch"),
		midiFilterSysEx:       passes("sysex", "SysEx"),
		midiFilterChannel:     param.WithMinLabel("all", param.Linear(param.Integer("channel", "Channel", "", 0, 0, 16))),
		midiFilterToChannel:   param.WithMinLabel("same", param.Linear(param.Integer("to_channel", "To channel", "", 0, 0, 16))),
		midiFilterFrom:        controllerNumber("cc_from", "CC from"),
		midiFilterTo:          controllerNumber("cc_to", "CC to"),
		midiFilterSecondFrom:  controllerNumber("cc2_from", "2nd CC from"),
		midiFilterSecondTo:    controllerNumber("cc2_to", "2nd CC to"),
		midiFilterCurve:       param.Number("velocity_curve", "Vel. curve", "%", -100, 0, 100, nodes.Linear),
		midiFilterSoftest:     param.Linear(param.Integer("velocity_min", "Softest", "", 1, 1, 127)),
		midiFilterHardest:     param.Linear(param.Integer("velocity_max", "Hardest", "", 1, 127, 127)),
	},
	Presets: []nodes.Preset{
		param.Preset("No program changes", "programs=false"),
		param.Preset("No sustain pedal", "cc_from=64"),
		param.Preset("Wheel to expression", "cc_from=1 cc_to=11"),
		param.Preset("Light touch", "velocity_curve=40"),
		param.Preset("Organ touch", "velocity_min=100 velocity_max=100"),
	},
	New: func() nodes.Node { return &midiFilter{} },
}

// passes is a switch that starts on.
func passes(key, label string) nodes.Param {
	p := param.Toggle(key, label)
	p.Default.Number = 1
	return p
}

// noController is the value of a parameter that names none.
const noController = -1

func controllerNumber(key, label string) nodes.Param {
	return param.WithMinLabel("none", param.Linear(param.Integer(key, label, "", noController, noController, nodes.AllSoundOff-1)))
}

// midiFilter remembers where it has sent whatever has to be undone, so that no change of its
// settings leaves a note, a pedal or a bend behind.
type midiFilter struct {
	out noteout.Output
	// notes has the channel that each key was sent to, counted from 1, or 0 if it is not down.
	notes [16][128]byte
	// undo has, for each controller and then the bend, the message that would put it back at
	// rest. One that is at rest has no status.
	undo [16][bendSlot + 1]nodes.MIDI
}

const bendSlot = 128

func (*midiFilter) Prepare(nodes.Setup) error { return nil }

func (n *midiFilter) Process(b *nodes.Block) {
	n.out.Begin(b)
	done := 0
	for _, m := range b.SysEx {
		for ; done < min(m.After, len(b.MIDI)); done++ {
			n.hear(b, b.MIDI[done])
		}
		if b.Values.On(midiFilterSysEx) {
			b.EmitSysEx(m.Frame, m.Data)
		}
	}
	for _, m := range b.MIDI[done:] {
		n.hear(b, m)
	}
}

func (n *midiFilter) hear(b *nodes.Block, m nodes.MIDI) {
	out, admitted := filterMIDI(m, b.Values)
	key := noteout.Of(m)
	switch {
	case m.Kind() == nodes.NoteOn:
		n.release(b, m.Frame, key, 0)
		if admitted {
			n.notes[key.Channel][key.Key] = byte(out.Channel()) + 1
			n.out.Strike(b, m.Frame, noteout.Of(out), out.Data2)
		}
		return
	case m.Kind() == nodes.NoteOff:
		n.release(b, m.Frame, key, m.Data2)
		return
	case midi.EndsNotes(m):
		for key.Key = range byte(128) {
			n.release(b, m.Frame, key, 0)
		}
	case m.Kind() == nodes.ControlChange && m.Data1 == midi.ResetControllers:
		for slot := range n.undo[key.Channel] {
			n.replace(b, m, slot, nodes.MIDI{})
		}
	case m.Kind() == nodes.ControlChange:
		n.replace(b, m, int(m.Data1), out)
	case m.Kind() == nodes.PitchBend:
		n.replace(b, m, bendSlot, out)
	}
	if out == m {
		noteout.Pass(b, m)
	} else if admitted {
		b.Emit(out)
	}
}

func (n *midiFilter) release(b *nodes.Block, frame int32, key noteout.Note, velocity byte) {
	if sent := &n.notes[key.Channel][key.Key]; *sent != 0 {
		n.out.Release(b, frame, noteout.Note{Channel: *sent - 1, Key: key.Key}, velocity)
		*sent = 0
	}
}

// replace notes what a control's message has become. If the control has left a pedal down or a
// bend standing somewhere else, that is put back first.
func (n *midiFilter) replace(b *nodes.Block, m nodes.MIDI, slot int, out nodes.MIDI) {
	undo := &n.undo[m.Channel()][slot]
	samePlace := undo.Status == out.Status && (out.Kind() == nodes.PitchBend || undo.Data1 == out.Data1)
	if undo.Status != 0 && !samePlace {
		undo.Frame = m.Frame
		b.Emit(*undo)
	}
	switch {
	case out.Kind() == nodes.PitchBend && out.Bend() != 0:
		*undo = nodes.MIDI{Status: out.Status, Data2: 64}
	case out.Kind() == nodes.ControlChange && out.Data1 >= nodes.Sustain && out.Data1 <= midi.SecondHold && out.Data2 > 0:
		*undo = nodes.MIDI{Status: out.Status, Data1: out.Data1}
	default:
		*undo = nodes.MIDI{}
	}
}

// filterMIDI returns what the settings make of a message, which is nothing if they block it.
func filterMIDI(m nodes.MIDI, v nodes.Values) (nodes.MIDI, bool) {
	only := v.Int(midiFilterChannel)
	if only != 0 && m.Channel() != only-1 || !kindPasses(m, v) {
		return nodes.MIDI{}, false
	}
	if to := v.Int(midiFilterToChannel); to != 0 {
		m.Status = m.Kind() | byte(to-1)
	}
	switch m.Kind() {
	case nodes.NoteOn:
		m.Data2 = shapeVelocity(m.Data2, v)
	case nodes.ControlChange:
		number := renumber(int(m.Data1), v)
		if number == noController {
			return nodes.MIDI{}, false
		}
		m.Data1 = byte(number)
	}
	return m, true
}

// kindPasses counts a bank select as part of its program change.
func kindPasses(m nodes.MIDI, v nodes.Values) bool {
	switch m.Kind() {
	case nodes.NoteOn, nodes.NoteOff:
		return v.On(midiFilterNotes)
	case nodes.KeyPressure, nodes.ChannelPressure:
		return v.On(midiFilterPressure)
	case nodes.PitchBend:
		return v.On(midiFilterBend)
	case nodes.ProgramChange:
		return v.On(midiFilterPrograms)
	}
	if m.Data1 == midi.BankSelect || m.Data1 == midi.BankSelect+midi.LowByte {
		return v.On(midiFilterPrograms)
	}
	return v.On(midiFilterControllers) || m.Data1 >= nodes.AllSoundOff
}

func renumber(controller int, v nodes.Values) int {
	switch controller {
	case v.Int(midiFilterFrom):
		return v.Int(midiFilterTo)
	case v.Int(midiFilterSecondFrom):
		return v.Int(midiFilterSecondTo)
	default:
		return controller
	}
}

// shapeVelocity raises the velocity's share of its range to a power from 4 down to 1/4.
func shapeVelocity(velocity byte, v nodes.Values) byte {
	share := math.Pow(float64(velocity-1)/126, math.Exp2(-v.Float(midiFilterCurve)/50))
	softest, hardest := v.Float(midiFilterSoftest), v.Float(midiFilterHardest)
	return byte(math.Round(softest + share*(hardest-softest)))
}
