package synth

import (
	"slices"
	"testing"

	"tutti/internal/dsp"
	. "tutti/internal/testkit"
	"tutti/nodes"
	"tutti/nodes/builtin/internal/nodetest"
)

var fullBend = nodes.MIDI{Status: nodes.PitchBend, Data1: 127, Data2: 127}

func TestTheBendRangeFollowsRPNZeroAndTheKnob(t *testing.T) {
	h := nodetest.New(t, &Type, plainSine)
	wantKey := func(what string, key float64, messages ...nodes.MIDI) {
		t.Helper()
		nodetest.Near(t, what, Level(h.Hear(messages...), nodetest.Hz(key), rate), -12.04, 0.1)
	}
	wantKey("12 semitones, which is 880 Hz", 81, nodetest.Control(101, 0), nodetest.Control(100, 0), nodetest.Control(6, 12), fullBend, nodetest.NoteOn(69, 127))
	wantKey("and 50 cents", 81.5, nodetest.Control(38, 50))
	wantKey("another RPN", 81.5, nodetest.Control(100, 1), nodetest.Control(6, 3))
	wantKey("an NRPN", 81.5, nodetest.Control(100, 0), nodetest.Control(99, 0), nodetest.Control(98, 0), nodetest.Control(6, 3))
	wantKey("after a reset", 81.5, nodetest.Control(100, 0), nodetest.Control(121, 0), nodetest.Control(6, 3), fullBend)
	h.Set(map[string]string{"bend": "5"})
	wantKey("the knob", 74)
}

func TestVolumeAndExpression(t *testing.T) {
	untouched := nodetest.New(t, &Type, plainSine).Hear(nodetest.NoteOn(45, 127))
	for _, controller := range []byte{7, 11} {
		h := nodetest.New(t, &Type, plainSine)
		if !slices.Equal(h.Hear(nodetest.Control(controller, 127), nodetest.NoteOn(45, 127)), untouched) {
			t.Errorf("CC %d at 127 changes the level", controller)
		}
		nodetest.Near(t, "at half", nodetest.PeakDB(h.Hear(nodetest.Control(controller, 64))[1000:]), -23.95, 0.05)
		other := nodes.MIDI{Status: nodes.ControlChange | 1, Data1: controller}
		nodetest.Near(t, "another channel's", nodetest.PeakDB(h.Hear(other)), -23.95, 0.05)
		if out := h.Hear(nodetest.Control(controller, 0)); dsp.Peak(out[1000:]) != 0 || Steepest(out) > Steepest(untouched) {
			t.Errorf("CC %d at 0 leaves %g, or clicks", controller, dsp.Peak(out[1000:]))
		}
		nodetest.Near(t, "a new note at 0", nodetest.PeakDB(h.Hear(nodetest.NoteOn(60, 127))), dsp.Silence, 0)
	}
}

func TestResetAllControllers(t *testing.T) {
	h := nodetest.New(t, &Type, plainSine)
	h.Hear(nodetest.Control(7, 64), nodetest.Control(11, 30), nodetest.Control(1, 127), fullBend, nodetest.Control(nodes.Sustain, 127), nodetest.NoteOn(69, 127), nodetest.NoteOff(69))
	nodetest.Near(t, "the note that the pedal held", nodetest.PeakDB(h.Hear(nodetest.Control(121, 0))[20000:]), dsp.Silence, 0)
	if want := nodetest.New(t, &Type, plainSine).Hear(nodetest.Control(7, 64), nodetest.NoteOn(69, 127)); !slices.Equal(h.Hear(nodetest.NoteOn(69, 127)), want) {
		t.Error("something other than the volume has lasted")
	}
	nodetest.Near(t, "after a change of mode", nodetest.PeakDB(h.Hear(nodetest.Control(127, 0))[20000:]), dsp.Silence, 0)
}
