package engine

import (
	"strings"
	"testing"

	"tutti/engine/control"
	"tutti/internal/media/midi"
	. "tutti/internal/testkit"
	"tutti/nodes"
)

// controllerRig has a channel that sends on all that its instruments would hear.
func controllerRig(t *testing.T) *rig {
	t.Helper()
	return newRig(t, "{'name':'A','midi_in':'all','midi_out':'Module','nodes':[<filter>]}", rigOptions{})
}

// send has messages in hex arrive in one block.
func (r *rig) send(messages string) *rig {
	r.t.Helper()
	for message := range strings.FieldsSeq(messages) {
		r.do("midi " + message)
	}
	r.run(256)
	return r
}

func TestMachineControlLocates(t *testing.T) {
	for message, want := range map[string]nodes.Frames{
		"F07F7F0644060120000A0000F7":   480000,                   // 10 s at 25 frames a second
		"F07F7F064406010102030C32F7":   3723*rate + rate*125/240, // 1:02:03 and 12.5 frames at 24
		"F07F7F06440601400A000000F7":   28799971,                 // ten minutes of drop-frame
		"F07F7F06014406016000010F00F7": 72000,                    // a stop first, at 30
		"F07F7F0644020008F7":           0,                        // a stored place
		"F07F7F0644060120F7":           0,                        // cut short
	} {
		if head := controllerRig(t).send(message).Mixer.Status().Head; head.Position != want || head.Beat != nodes.Beats(want)/beat {
			t.Errorf("%s leads to %+v, want frame %d", message, head, want)
		}
	}
}

func TestMachineControlLocatesOnJack(t *testing.T) {
	Home(t)
	StartJack(t, rate, period)
	s := newStage(t, "{'name':'A'}", control.Audio{}).do("midi F0 7F 7F 06 44 06 01 20 00 0A 00 00 F7")
	Eventually(t, "the status shows 10 s", func() bool { return s.status().Seconds == 10 })
}

func TestASongPositionMovesAStoppedTransportAtOnce(t *testing.T) {
	for source, want := range map[control.Source]nodes.Beats{control.MIDIClock: 8, control.Internal: 0} {
		r := controllerRig(t)
		OK(t, r.Sync.Set(control.Sync{Source: source}))
		if s := r.send("F22000").Status(); s.Beat != want || s.Seconds != float64(want)/2 || s.Playing {
			t.Errorf("following %s: %+v", source, s)
		}
	}
	r := controllerRig(t)
	OK(t, r.Sync.Set(control.Sync{Source: control.MIDIClock}))
	if s := r.do("play").send("F8").send("FC F24000").Status(); s.Beat != 16 || s.Playing {
		t.Errorf("after a stop in the same block: %+v", s)
	}
}

func TestPlayWaitsOnlyForTheNextTickOfAClockThatHasNotStarted(t *testing.T) {
	r := newClockRig(t, "{'name':'A'}", 100, control.Sync{Source: control.MIDIClock})
	for tick := range int32(200) {
		r.due = append(r.due, midi.Event{MIDI: nodes.MIDI{Frame: tick * 1000, Status: midi.ClockTick}})
	}
	r.run(30500)
	r.do("play").run(1100)
	if s := r.Status(); !s.Playing || s.CountingIn {
		t.Errorf("%+v", s)
	}
}
