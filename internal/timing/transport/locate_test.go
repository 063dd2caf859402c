package transport

import (
	"testing"

	. "tutti/internal/testkit"
	"tutti/nodes"
)

func TestLocateTakesItsTurnAmongTheActions(t *testing.T) {
	settings := Settings{Tempo: 120, Metre: nodes.Metre{Count: 4, Unit: 4}}
	tr := New(nodes.Sync{Rate: 48000, Tempo: 120, Metre: settings.Metre})
	want := func(what string, beat nodes.Beats, position nodes.Frames, playing bool) {
		t.Helper()
		if s := tr.Status(0).Head; s.Beat != beat || s.Position != position || s.Playing != playing {
			t.Errorf("%s: %+v", what, s)
		}
	}
	OK(t, tr.Locate(ToPosition(480000)))
	tr.Begin(6000, settings, Advice{})
	want("a time, stopped", 20, 480000, false)

	OK(t, tr.Ask(Rewind))
	OK(t, tr.Locate(ToBeat(8)))
	OK(t, tr.Ask(Play))
	tr.Begin(6000, settings, Advice{})
	want("a beat, and play", 8.25, 198000, true)

	OK(t, tr.Locate(ToPlace(nodes.Place{Beat: 4, Position: 1000})))
	tr.Begin(6000, settings, Advice{})
	want("a whole place, playing", 4.25, 7000, true)

	OK(t, tr.Locate(ToBeat(-3)))
	OK(t, tr.Ask(Stop))
	tr.Begin(6000, settings, Advice{})
	want("before the beginning", 0, 0, false)

	settings.CountIn = 1
	OK(t, tr.Ask(Play))
	tr.Begin(6000, settings, Advice{})
	OK(t, tr.Locate(ToBeat(12)))
	tr.Begin(96000, settings, Advice{})
	want("during a count-in", 12.25, 294000, true)

	successor := New(nodes.Sync{Rate: 48000, Tempo: 120, Metre: settings.Metre})
	OK(t, tr.Locate(ToBeat(2)))
	tr.HandOver(successor)
	tr = successor
	tr.Begin(6000, settings, Advice{})
	want("handed over", 2, 48000, false)
}

func TestAmongPeersALocateWaitsForTheirBar(t *testing.T) {
	settings := Settings{Tempo: 120, Metre: nodes.Metre{Count: 4, Unit: 4}}
	tr := New(nodes.Sync{Rate: 48000, Tempo: 120, Metre: settings.Metre})
	OK(t, tr.Ask(Play))
	tr.Begin(24000, settings, Advice{Locked: true, Quantum: 4})
	OK(t, tr.Locate(ToBeat(17)))
	tr.Begin(96000, settings, Advice{Locked: true, Quantum: 4, Beat: 1})
	if s, _ := tr.At(96000); s.Beat != 16 || s.CountingIn {
		t.Errorf("on their bar line: %+v", s)
	}
}
