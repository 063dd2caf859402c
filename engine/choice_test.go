package engine

import (
	"path/filepath"
	"testing"

	"tutti/engine/control"
	"tutti/engine/internal/storage/settings"
	. "tutti/internal/testkit"
)

func TestAFlagForOneRunIsNotStored(t *testing.T) {
	home := Home(t)
	s := newStage(t, oneTone, control.Audio{Backend: "null", Block: 64, Rate: 44100}, tones()...)
	s.do("audio quality=high", `audio "output=Silent clock"`, "audio block=256")
	stored, err := settings.Load(filepath.Join(home, "tutti"))
	OK(t, err)
	if want := (control.Audio{Quality: "high", Block: 256}); stored.Audio != want {
		t.Errorf("the settings have %+v, and not %+v", stored.Audio, want)
	}
	if status := s.status(); status.Backend != "null" || status.Device.StandIn || status.Rate != 44100 {
		t.Errorf("the flags no longer hold: %+v", status)
	}
}

func TestAnUnusedMIDIInputIsOpenOnlyWhileLearning(t *testing.T) {
	Home(t)
	f := useFakeMIDI(t)
	f.address = "20:0"
	s := newStage(t, "{'name':'A'}", null)
	if listed := answer[[]control.Port](s, "ports"); len(listed) != 2 || f.play("") {
		t.Fatalf("the input is open, or is not among %v", listed)
	}
	for _, step := range [][2]string{{"learn A/pan", "unlearn"}, {"set A/midi_in all", "undo"}, {"map A/pan cc 1 1", "undo"}, {"store One", "undo"}} {
		s.do(step[0])
		Eventually(t, "it is open after "+step[0], func() bool { return f.play("") })
		s.do(step[1])
		Eventually(t, "it is closed again", func() bool { return !f.play("") })
	}
}
