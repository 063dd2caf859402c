package link

import (
	"math"
	"testing"
	"time"

	"tutti/internal/platform/hostclock"
	. "tutti/internal/testkit"
	"tutti/internal/timing/link/linktest"
	"tutti/latencycomp"
	"tutti/nodes"
)

const (
	// A session that is this much older than another wins, whatever their ids.
	headStart = 800 * ms
	// Anything that a peer is going to say, it has said twice in this time.
	twoAlives = 600 * ms
	// Link's test plan allows 3 ms for a whole program, sound card included.
	// An idle computer stays within 25 µs, and one with no core to spare 300 µs.
	inStep = ms
)

// isolated runs a test in a network namespace of its own, beside the others.
func isolated(t *testing.T) bool {
	t.Helper()
	t.Parallel()
	return linktest.Isolate(t)
}

func joinNetwork(t *testing.T, config Config) *Peer {
	t.Helper()
	p, err := Join(config)
	OK(t, err)
	t.Cleanup(p.Close)
	return p
}

// weJoinThem returns our peer, once it is in the session that one on Ableton's
// library has founded at 100 BPM.
func weJoinThem(t *testing.T, config Config) (*Peer, *linktest.Peer) {
	t.Helper()
	theirs := linktest.StartPeer(t, 100)
	theirs.SetStartStopSync(config.StartStopSync)
	theirs.Enable(true)
	time.Sleep(headStart)
	ours := joinNetwork(t, config)
	agree(t, ours, theirs, 1, 100)
	return ours, theirs
}

// agree waits until both have so many peers, a tempo, and one phase.
func agree(t *testing.T, ours *Peer, theirs *linktest.Peer, peers int, tempo nodes.Tempo) {
	t.Helper()
	var s State
	var r linktest.Report
	var off time.Duration
	defer func() {
		t.Helper()
		t.Logf("we have %d peers at %.4f BPM, they have %d at %.4f, and the phases are %v apart", s.Peers, s.Tempo, r.Peers, r.Tempo, off)
	}()
	Eventually(t, "both agree", func() bool {
		// Ten minutes on, a tempo that was rounded differently would show.
		now, later := hostclock.Now(), hostclock.Now().Add(10*time.Minute)
		s, r = ours.State(), theirs.Report(now, 4)
		off = max(outOfPhase(s, now, r.Phase), outOfPhase(s, later, theirs.Report(later, 4).Phase))
		return s.Peers == peers && r.Peers == peers && near(s.Tempo, tempo) && near(r.Tempo, tempo) && off < inStep
	})
}

func outOfPhase(s State, at latencycomp.HostTime, phase nodes.Beats) time.Duration {
	return lasts(s.InPhase(phase, at, 4)-phase, s.Tempo)
}

func lasts(beats nodes.Beats, tempo nodes.Tempo) time.Duration {
	return time.Duration(math.Abs(float64(beats)) * float64(time.Minute) / float64(tempo))
}

// TEMPO-1 and TEMPO-4.
func TestLibraryTempoTravelsBothWaysOverTheWholeRange(t *testing.T) {
	if !isolated(t) {
		return
	}
	ours, theirs := weJoinThem(t, Config{Tempo: 120})
	for i, tempo := range []nodes.Tempo{103, 87.3, 20, 999, 121, 20, 999} {
		before, at := ours.State(), hostclock.Now().Add(30*ms)
		if i%2 == 0 {
			ours.SetTempo(tempo, at)
		} else {
			theirs.SetTempo(tempo, at)
			before.Changes.Tempo++
		}
		agree(t, ours, theirs, 1, tempo)
		// Their clock may be off from ours, and the faster tempo makes the most of it.
		s := ours.State()
		if jump := lasts(s.BeatAt(at)-before.BeatAt(at), max(tempo, before.Tempo)); jump > inStep || s.Changes != before.Changes {
			t.Errorf("at %v BPM the beat jumped by %v, and the counts are %+v, want %+v", tempo, jump, s.Changes, before.Changes)
		}
	}
}

// TEMPO-2, and TEMPO-3 for a program that joins anew with a document's tempo.
func TestLibrarySessionIsNotMovedByOurArrival(t *testing.T) {
	if !isolated(t) {
		return
	}
	theirs := linktest.StartPeer(t, 100)
	theirs.Enable(true)
	at := hostclock.Now()
	for _, remembered := range []nodes.Tempo{133, 71} {
		time.Sleep(headStart)
		before := theirs.Report(at, 4)
		ours := joinNetwork(t, Config{Tempo: remembered, Beat: 1000.5})
		agree(t, ours, theirs, 1, 100)
		if moved := lasts(theirs.Report(at, 4).Beat-before.Beat, 100); moved > 20*us {
			t.Errorf("their beat moved by %v", moved)
		}
		ours.Close()
		Eventually(t, "they are alone", func() bool { return theirs.Report(at, 4).Peers == 0 })
	}
}

// TEMPO-5, BEATTIME-1 and BEATTIME-2.
func TestLibraryComesAndGoesWithoutMovingUs(t *testing.T) {
	if !isolated(t) {
		return
	}
	theirs, at := linktest.StartPeer(t, 140), hostclock.Now()
	ours := joinNetwork(t, Config{Tempo: 100, Beat: 41.7, At: at})
	steady := func(when string) {
		t.Helper()
		// NTP may bend the host clock by 500 ppm against the session's.
		s, allowed := ours.State(), 20*us+time.Duration(hostclock.Now()-at)/2000
		if off := time.Duration(s.TimeAt(41.7) - at).Abs(); off > allowed || s.Tempo != 100 || s.Changes != (Changes{}) {
			t.Fatalf("%s, the beat is %v off in %+v", when, off, s)
		}
	}
	time.Sleep(headStart)
	steady("alone")
	theirs.Enable(true)
	agree(t, ours, theirs, 1, 100)
	time.Sleep(twoAlives)
	steady("with a newcomer")
	theirs.Enable(false)
	time.Sleep(headStart)
	steady("alone again")
	ours.Close()
	steady("with Link off")
}

// STARTSTOPSTATE-1.
func TestLibraryStartsAndStopsUs(t *testing.T) {
	if !isolated(t) {
		return
	}
	ours, theirs := weJoinThem(t, synced)
	theirs.Play(hostclock.Now().Add(100*ms), 4)
	Eventually(t, "we start", func() bool { return ours.State().Playing })
	s := ours.State()
	start := s.TimeAt(s.PlayBeat)
	if off := time.Duration(theirs.Report(start, 4).PlayTime - start).Abs(); off > inStep {
		t.Errorf("our start is %v from theirs", off)
	}
	if beat := theirs.Report(s.TimeAt(s.NextBeat(0, start, 4)), 4).Beat; lasts(beat, 100) > inStep {
		t.Errorf("our downbeat is on their beat %v", beat)
	}
	theirs.Stop(hostclock.Now())
	Eventually(t, "we stop", func() bool { return !ours.State().Playing })
	if n := ours.State().Changes.StartStop; n != 2 {
		t.Errorf("we counted %d requests", n)
	}
}

// STARTSTOPSTATE-2.
func TestLibraryPlaysOnUntilWeStopAndStartIt(t *testing.T) {
	if !isolated(t) {
		return
	}
	theirs := linktest.StartPeer(t, 100)
	theirs.SetStartStopSync(true)
	theirs.Enable(true)
	time.Sleep(headStart)
	theirs.Play(hostclock.Now(), 4)
	time.Sleep(100 * ms)
	ours := joinNetwork(t, synced)
	agree(t, ours, theirs, 1, 100)
	time.Sleep(twoAlives)
	if s, r := ours.State(), theirs.Report(0, 4); s.Playing || !r.Playing {
		t.Fatalf("after joining, playing is %v here and %v there", s.Playing, r.Playing)
	}
	for _, playing := range []bool{true, false, true} {
		at := hostclock.Now().Add(50 * ms)
		ours.SetPlaying(playing, at)
		Eventually(t, "they follow, at our time", func() bool {
			r := theirs.Report(at, 4)
			return r.Playing == playing && time.Duration(r.PlayTime-at).Abs() < inStep
		})
		agree(t, ours, theirs, 1, 100)
	}
	if n := ours.State().Changes.StartStop; n != 0 {
		t.Errorf("%d of our own requests came back", n)
	}
}

func TestLibraryJoinsOurCountIn(t *testing.T) {
	if !isolated(t) {
		return
	}
	theirs, ours := linktest.StartPeer(t, 140), joinNetwork(t, Config{Tempo: 100, Beat: 500})
	time.Sleep(headStart)
	if !ours.MoveGrid(0, hostclock.Now().Add(time.Minute)) {
		t.Fatal("the grid did not move")
	}
	theirs.Enable(true)
	agree(t, ours, theirs, 1, 100)
	theirs.SetTempo(90, hostclock.Now())
	agree(t, ours, theirs, 1, 90)
	ours.SetTempo(80, hostclock.Now())
	agree(t, ours, theirs, 1, 80)
	if beat := ours.State().BeatAt(hostclock.Now()); beat >= 0 {
		t.Errorf("the count-in is over, at beat %v", beat)
	}
}

func TestLibraryForcesThePhase(t *testing.T) {
	if !isolated(t) {
		return
	}
	ours, theirs := weJoinThem(t, Config{Tempo: 120})
	before, at := ours.State(), hostclock.Now()
	theirs.Force(before.PhaseAt(at, 4)+1, at, 4)
	Eventually(t, "we count a jump", func() bool { return ours.State().Changes.Grid == before.Changes.Grid+1 })
	agree(t, ours, theirs, 1, 100)
	if off := outOfPhase(ours.State(), at, before.PhaseAt(at, 4)+1); off > inStep {
		t.Errorf("the phase is %v from the forced one", off)
	}
}

func TestLibraryAndWeMergeWhenFoundedTogether(t *testing.T) {
	if !isolated(t) {
		return
	}
	// The ids decide, and are random, so several rounds see both outcomes.
	for range 4 {
		theirs := linktest.StartPeer(t, 100)
		theirs.Enable(true)
		ours := joinNetwork(t, Config{Tempo: 120})
		Eventually(t, "we have a peer", func() bool { return ours.State().Peers == 1 })
		agree(t, ours, theirs, 1, ours.State().Tempo)
		theirs.Crash()
		ours.Close()
	}
}

func TestLibraryOnAnotherComputerDrawsOurBandOver(t *testing.T) {
	if !isolated(t) {
		return
	}
	distant := linktest.StartDistantPeer(t, 77)
	Run(t, "ip", "address", "flush", "dev", "band")
	distant.Enable(true)
	time.Sleep(headStart)
	ours, neighbour := weJoinThem(t, Config{Tempo: 120})
	Run(t, "ip", "address", "add", "192.0.2.1/24", "dev", "band")
	agree(t, ours, distant, 2, 77)
	agree(t, ours, neighbour, 2, 77)
	ours.SetTempo(90, hostclock.Now())
	agree(t, ours, distant, 2, 90)
}

func TestLibraryAndWeHearEachOthersByeBye(t *testing.T) {
	if !isolated(t) {
		return
	}
	ours, theirs := weJoinThem(t, Config{Tempo: 120})
	leaves := joinNetwork(t, Config{Tempo: 130})
	agree(t, leaves, theirs, 2, 100)
	start := time.Now()
	leaves.Close()
	agree(t, ours, theirs, 1, 100)
	theirs.Enable(false)
	Eventually(t, "we are alone", func() bool { return ours.State().Peers == 0 })
	if took := time.Since(start); took > 4*time.Second {
		t.Errorf("it took %v, as a time-out would", took)
	}
}

func TestLibraryAndWeTimeOutTheSilent(t *testing.T) {
	if !isolated(t) {
		return
	}
	ours, theirs := weJoinThem(t, Config{Tempo: 120})
	ourSilent, theirSilent := joinNetwork(t, Config{Tempo: 130}), linktest.StartPeer(t, 140)
	theirSilent.Enable(true)
	agree(t, ourSilent, theirSilent, 3, 100)
	agree(t, ours, theirs, 3, 100)

	start := time.Now()
	theirSilent.Crash()
	ourSilent.do(func(n *node, _ micros) {
		for _, g := range n.gateways {
			g.sockets.close()
		}
	})
	Eventually(t, "somebody is missed", func() bool { return ours.State().Peers < 3 || theirs.Report(0, 4).Peers < 3 })
	if took := time.Since(start); took < 4*time.Second {
		t.Errorf("somebody was dropped after only %v", took)
	}
	agree(t, ours, theirs, 1, 100)
}
