package engine

import (
	"testing"

	"tutti/engine/control"
	. "tutti/internal/testkit"
	"tutti/internal/testkit/desktop"
)

func awaitHolds(t *testing.T, d *desktop.Desktop, want string) {
	t.Helper()
	Eventually(t, "the desktop holds "+want, func() bool { return d.Holds() == want })
}

func TestTheComputerStaysAwakeWhileItPlaysRecordsOrHearsMIDI(t *testing.T) {
	Home(t)
	d := desktop.Start(t)
	d.AddInhibitPortal()
	s := newStage(t, "{'name':'A'}", control.Audio{Backend: "null"})
	for _, start := range []string{"play", "record"} {
		s.do(start)
		awaitHolds(t, d, "screen sleep")
		s.do("stop")
		awaitHolds(t, d, "")
	}
	s.do("midi 90 3c 40")
	awaitHolds(t, d, "screen sleep")
	s.crash()
	awaitHolds(t, d, "")
}

func TestTheComputerStaysAwakeWhileAnInputIsOpen(t *testing.T) {
	Home(t)
	d := desktop.Start(t)
	d.AddInhibitPortal()
	StartJack(t, 48000, 1024)
	s := newStage(t, "{'name':'Guitar','live':true,'nodes':[<input>]}", control.Audio{Backend: "jack"})
	awaitHolds(t, d, "screen sleep")
	s.do("set Guitar/mute true")
	awaitHolds(t, d, "")
}
