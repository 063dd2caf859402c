package main

import (
	"fmt"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"tutti/engine/control"
	"tutti/internal/platform/hostclock"
	. "tutti/internal/testkit"
	"tutti/internal/timing/link/linktest"
	"tutti/internal/timing/transport"
	"tutti/latencycomp"
)

// These checks run in real time, on a machine that may stall. Each says what a stall can
// excuse, and judges all else. None tries again after a wrong reading.

// inPhase waits for the engine to play, and then holds each of many statuses to the peer's
// phase at the time.
func inPhase(t *testing.T, peer *linktest.Peer) {
	t.Helper()
	statusIs(t, "it plays", func(s control.Status) bool { return s.Playing && s.Beat > 0 })
	client, err := control.Dial("")
	OK(t, err)
	defer func() { _ = client.Close() }()
	leads := make([]time.Duration, 60)
	for i := range leads {
		time.Sleep(10 * time.Millisecond)
		asked := hostclock.Now()
		s, err := control.Ask[control.Status](client, control.Request{Words: []string{"status"}})
		answered := hostclock.Now()
		OK(t, err)
		leadAt := func(at latencycomp.HostTime) time.Duration {
			beats := transport.Nearest(s.Beat-peer.Report(at, 4).Phase, 4)
			return time.Duration(float64(beats) / float64(s.Tempo) * float64(time.Minute))
		}
		// The status is from some time between the two, so only what is outside them counts.
		most := leadAt(asked)
		least := most - time.Duration(answered-asked)
		leads[i] = (min(most, 0) + max(least, 0)).Round(10 * time.Microsecond)
	}
	t.Logf("ahead of the peer by %v to %v", slices.Min(leads), slices.Max(leads))
	OK(t, checkLeads(leads))
}

// checkLeads judges how far each status was ahead of the peer. A stalled audio thread leaves
// the status behind until it has caught up, so a quarter of them may be late. Nothing
// excuses one that is early.
func checkLeads(leads []time.Duration) error {
	const slack = 5 * time.Millisecond // A status moves by blocks, and this is two of them.
	late := 0
	for _, lead := range leads {
		if lead > slack {
			return fmt.Errorf("a status is early: %v", leads)
		}
		if lead < -slack {
			late++
		}
	}
	if late > len(leads)/4 {
		return fmt.Errorf("%d of %d statuses are late: %v", late, len(leads), leads)
	}
	return nil
}

// wantTogether records two ports that click at 120 BPM, until enough clicks have been judged.
func wantTogether(t *testing.T, dir, ours, theirs string) {
	t.Helper()
	const enough, mostRecordings = 4, 20
	path, judged := filepath.Join(dir, "both.wav"), 0
	for range mostRecordings {
		Run(t, "jack_rec", "-f", path, "-d", "5", "-b", "24", "-B", "1048576", ours, theirs)
		both := ReadAudio(t, path)
		if len(Onsets(both[0], 0.05, 5000)) == 0 || len(Onsets(both[1], 0.05, 5000)) == 0 {
			t.Fatal("one of them does not click")
		}
		n, err := checkClicks(Onsets(both[0], 0.05, 5000), Onsets(both[1], 0.05, 5000))
		OK(t, err)
		t.Logf("%d clicks were judged", n)
		judged += n
		if judged >= enough {
			return
		}
	}
	Unavailable(t, "the machine stalls so often that only %d clicks could be judged", judged)
}

// checkClicks wants a click of ours within 1 ms of each of theirs, and counts those judged.
//
// A dummy server loses time when the machine stalls, and each side follows that in its own
// way. It shows in their clicks, which are then no longer a beat apart in frames. So a click
// is excused if they were unsteady in the two beats before it or the one after. Our own
// clicks have no say in that.
func checkClicks(ours, theirs []int) (judged int, err error) {
	const beat, wobble, millisecond = 24000, 12, 48
	near := func(a, b, frames int) bool { return max(a-b, b-a) <= frames }
	steady := func(i int) bool { return near(theirs[i+1]-theirs[i], beat, wobble) }
	for i := 2; i < len(theirs)-1; i++ {
		if !steady(i-2) || !steady(i-1) || !steady(i) {
			continue
		}
		if !slices.ContainsFunc(ours, func(click int) bool { return near(click, theirs[i], millisecond) }) {
			return judged, fmt.Errorf("we miss their click at frame %d: ours are at %v, and theirs at %v", theirs[i], ours, theirs)
		}
		judged++
	}
	return judged, nil
}

func TestOneEarlyStatusOrManyLateOnesFail(t *testing.T) {
	const off = 6 * time.Millisecond
	OK(t, checkLeads([]time.Duration{0, -50 * off, 0, 0}))
	Refused(t, checkLeads([]time.Duration{0, off, 0, 0}), "early")
	Refused(t, checkLeads([]time.Duration{0, -off, -off, 0}), "2 of 4")
}

func TestOneStrayClickFailsUnlessTheServerLostTime(t *testing.T) {
	steady := []int{0, 24000, 48000, 72000, 96000, 120000, 144000, 168000}
	stray := slices.Clone(steady)
	stray[5] += 49
	_, err := checkClicks(stray, steady)
	Refused(t, err, "frame 120000")
	_, err = checkClicks(slices.Delete(slices.Clone(steady), 3, 4), steady)
	Refused(t, err, "frame 72000")

	stalled := slices.Clone(steady)
	stalled[5] -= 300
	judged, err := checkClicks(stray, stalled)
	OK(t, err)
	if judged != 2 {
		t.Errorf("%d clicks before the stall were judged", judged)
	}
}
