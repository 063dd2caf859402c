package synth

import (
	"slices"
	"testing"

	"tutti/internal/dsp"
	. "tutti/internal/testkit"
	"tutti/nodes"
	. "tutti/nodes/builtin/internal/nodetest"
)

var fullBend = nodes.MIDI{Status: nodes.PitchBend, Data1: 127, Data2: 127}

func TestTheBendRangeFollowsRPNZeroAndTheKnob(t *testing.T) {
	h := New(t, &Type, plainSine)
	wantKey := func(what string, key float64, messages ...nodes.MIDI) {
		t.Helper()
		Near(t, what, Level(h.Hear(messages...), Hz(key), rate), -12.04, 0.1)
	}
	wantKey("12 semitones, which is 880 Hz", 81, Control(101, 0), Control(100, 0), Control(6, 12), fullBend, NoteOn(69, 127))
	wantKey("and 50 cents", 81.5, Control(38, 50))
	wantKey("another RPN", 81.5, Control(100, 1), Control(6, 3))
	wantKey("an NRPN", 81.5, Control(100, 0), Control(99, 0), Control(98, 0), Control(6, 3))
	wantKey("after a reset", 81.5, Control(100, 0), Control(121, 0), Control(6, 3), fullBend)
	h.Set(map[string]string{"bend": "5"})
	wantKey("the knob", 74)
}

func TestVolumeAndExpression(t *testing.T) {
	untouched := New(t, &Type, plainSine).Hear(NoteOn(45, 127))
	for _, controller := range []byte{7, 11} {
		h := New(t, &Type, plainSine)
		if !slices.Equal(h.Hear(Control(controller, 127), NoteOn(45, 127)), untouched) {
			t.Errorf("CC %d at 127 changes the level", controller)
		}
		Near(t, "at half", PeakDB(h.Hear(Control(controller, 64))[1000:]), -23.95, 0.05)
		other := nodes.MIDI{Status: nodes.ControlChange | 1, Data1: controller}
		Near(t, "another channel's", PeakDB(h.Hear(other)), -23.95, 0.05)
		if out := h.Hear(Control(controller, 0)); dsp.Peak(out[1000:]) != 0 || Steepest(out) > Steepest(untouched) {
			t.Errorf("CC %d at 0 leaves %g, or clicks", controller, dsp.Peak(out[1000:]))
		}
		Near(t, "a new note at 0", PeakDB(h.Hear(NoteOn(60, 127))), dsp.Silence, 0)
	}
}

func TestResetAllControllers(t *testing.T) {
	h := New(t, &Type, plainSine)
	h.Hear(Control(7, 64), Control(11, 30), Control(1, 127), fullBend, Control(nodes.Sustain, 127), NoteOn(69, 127), NoteOff(69))
	Near(t, "the note that the pedal held", PeakDB(h.Hear(Control(121, 0))[20000:]), dsp.Silence, 0)
	if want := New(t, &Type, plainSine).Hear(Control(7, 64), NoteOn(69, 127)); !slices.Equal(h.Hear(NoteOn(69, 127)), want) {
		t.Error("something other than the volume has lasted")
	}
	Near(t, "after a change of mode", PeakDB(h.Hear(Control(127, 0))[20000:]), dsp.Silence, 0)
}
