package transport

import (
	"math"
	"testing"

	. "tutti/internal/testkit"
	"tutti/nodes"
)

// At 120 BPM and 48 kHz.
const (
	beat = 24000
	bar  = 4 * beat
)

// deck runs a transport block by block, as the mixer does.
type deck struct {
	*Transport
	t      *testing.T
	wanted Settings
}

func newDeck(t *testing.T, countIn int) *deck {
	s := Settings{Tempo: 120, Metre: nodes.Metre{Count: 4, Unit: 4}, CountIn: countIn}
	return &deck{New(nodes.Sync{Rate: 48000, Tempo: s.Tempo, Metre: s.Metre}), t, s}
}

// run asks for some actions, and plays one block.
func (d *deck) run(frames int, actions ...Action) { d.follow(frames, Advice{}, actions...) }

// follow is run under a leader.
func (d *deck) follow(frames int, advice Advice, actions ...Action) {
	for _, a := range actions {
		OK(d.t, d.Ask(a))
	}
	d.Begin(frames, d.wanted, advice)
}

func (d *deck) head() nodes.Sync { return d.Status(0).Head }

func (d *deck) moment(frame nodes.Frames) Moment {
	m, _ := d.At(frame)
	return m
}

func (d *deck) wantHead(playing bool, beats nodes.Beats, position nodes.Frames) {
	d.t.Helper()
	if h := d.head(); h.Playing != playing || math.Abs(float64(h.Beat-beats)) > 1e-9 || h.Position != position {
		d.t.Fatalf("the head is %+v, want playing=%t at beat %g and frame %d", h, playing, beats, position)
	}
}

func TestStopPausesAndRewindGoesBack(t *testing.T) {
	d := newDeck(t, 0)
	d.run(100)
	d.wantHead(false, 0, 0)
	d.run(beat, Play)
	d.run(beat, Play)
	d.wantHead(true, 2, 2*beat)
	d.run(beat, Stop)
	d.wantHead(false, 2, 2*beat)
	d.run(beat, TogglePlay)
	d.wantHead(true, 3, 3*beat)
	d.run(beat, Rewind)
	d.wantHead(true, 1, beat)
	d.run(beat, TogglePlay, Rewind)
	d.wantHead(false, 0, 0)
	if s := d.Status(0); s.Done != 7 || d.Asked() != 7 || s.Toggles != 4 {
		t.Errorf("%+v, after %d actions", s, d.Asked())
	}
}

func TestACountInEndsOnItsExactFrameAtAnyBlockSize(t *testing.T) {
	for _, block := range []int{1, 127, 1000, 4096} {
		d := newDeck(t, 1)
		d.run(block, Record)
		for d.Status(0).Frame <= bar {
			d.run(block)
		}
		last, holds := d.At(bar - 1)
		if !last.CountingIn || last.Position != -1 || last.Taking() || holds != 1 {
			t.Errorf("blocks of %d: the count ends with %+v, for %d frames", block, last, holds)
		}
		if first := d.moment(bar); !first.Taking() || first.Beat != 0 || first.Position != 0 || first.Into != 0 {
			t.Errorf("blocks of %d: the take begins with %+v", block, first)
		}
	}
}

func TestACountInLeadsToTheBarThatWasPausedIn(t *testing.T) {
	d := newDeck(t, 1)
	d.run(bar+beat, PlayAtOnce)
	d.run(beat, Stop, Play)
	d.wantHead(true, -3, -3*beat)
	d.run(beat, Stop)
	d.wantHead(false, 4, bar)
	d.run(bar+beat, Play)
	d.wantHead(true, 5, bar+beat)

	d.run(beat, Stop, Play)
	d.run(bar, Rewind) // The count runs on, and now leads to the top.
	d.wantHead(true, 1, beat)
}

func TestATempoChangeKeepsTheBeatAndStretchesACountIn(t *testing.T) {
	d := newDeck(t, 1)
	d.run(2*beat, Play)
	d.wanted.Tempo = 60
	d.run(2 * beat)
	d.wantHead(true, -1, -2*beat)
	d.run(4 * beat)
	d.wantHead(true, 1, 2*beat)
	d.wanted.Tempo = 120
	d.run(beat)
	d.wantHead(true, 2, 3*beat)
}

func TestTakesAreNumberedAndCountTheirOwnFrames(t *testing.T) {
	d := newDeck(t, 0)
	for i, step := range []struct {
		action Action
		take   Take
		into   nodes.Frames
	}{
		{Play, 0, 0}, {Record, 1, 100}, {Record, 1, 200}, {Rewind, 1, 300}, {NewTake, 2, 100},
		{ToggleRecord, 0, 0}, {ToggleRecord, 3, 100}, {EndTake, 0, 0}, {Record, 4, 100}, {Stop, 0, 0},
	} {
		d.run(100, step.action)
		m := d.moment(d.Status(0).Frame)
		if m.Take != step.take || m.Into != step.into || m.Recording != (step.take != 0) || m.Playing == (step.action == Stop) {
			t.Errorf("step %d: %+v", i, m)
		}
	}
	if taped := d.Status(0).Taped; taped != 900 {
		t.Errorf("it recorded up to frame %d", taped)
	}
}

func TestTheHistoryShowsThePastAndWhatIsHeard(t *testing.T) {
	d := newDeck(t, 0)
	d.run(1000)
	d.run(500, Play)
	if heard := d.Status(800).Heard; heard.Position != 0 {
		t.Errorf("before the start is audible, frame %d is heard", heard.Position)
	}
	d.run(500)
	if heard := d.Status(800).Heard; heard.Position != 200 {
		t.Errorf("frame %d is heard", heard.Position)
	}
	d.run(1000, Stop)
	if m, holds := d.At(-5000); m.Playing || holds != 6000 {
		t.Errorf("before the first block: %+v, for %d frames", m, holds)
	}
	if m, holds := d.At(1700); !m.Playing || m.Position != 700 || holds != 300 {
		t.Errorf("while it played: %+v, for %d frames", m, holds)
	}
}

func TestTheHistoryWrapsUnderATempoKnob(t *testing.T) {
	d := newDeck(t, 0)
	d.run(10, Play)
	tempoOf := func(block int) nodes.Tempo { return nodes.Tempo(60 + block%97) }
	for block := 1; block < 10000; block++ {
		d.wanted.Tempo = tempoOf(block)
		d.run(10)
	}
	for block := 6000; block < 10000; block++ {
		frame := nodes.Frames(10*block + 3)
		if m := d.moment(frame); m.Tempo != tempoOf(block) || m.Position != frame {
			t.Fatalf("block %d: %+v", block, m)
		}
	}
}

func TestTogglesFromTwoNodesDoNotCancelOut(t *testing.T) {
	d := newDeck(t, 0)
	d.Signal(nodes.ToggleRecord, 5)
	d.Signal(nodes.TogglePlay, 6)
	d.Signal(nodes.TogglePlay, 7)
	d.run(100)
	if s := d.Status(0); !s.Head.Playing || !s.Head.Recording || s.Driver != 7 {
		t.Errorf("%+v", s)
	}
	d.Signal(nodes.ToggleRecord, 5)
	d.Signal(nodes.TogglePlay, 6)
	d.run(100)
	if h := d.head(); h.Playing || h.Recording {
		t.Errorf("%+v", h)
	}
	d.run(100, Play)
	if driver := d.Status(0).Driver; driver != 0 {
		t.Errorf("after a command, node %d still drives", driver)
	}
}

func TestANodesTempoHoldsUntilTheSessionsChanges(t *testing.T) {
	d := newDeck(t, 1)
	d.run(beat, Play)
	d.Lead(60, 3)
	d.run(beat)
	d.run(beat)
	d.wantHead(true, 1, 2*beat)
	if first, second := d.Led(), d.Led(); first != 60 || second != 0 {
		t.Errorf("the control thread is told %g, and then %g", first, second)
	}
	d.wanted.Tempo = 240
	d.run(beat)
	d.wantHead(true, 3, 3*beat)
}

func TestAFullQueueRefusesAndLosesNothing(t *testing.T) {
	d := newDeck(t, 0)
	var err error
	for err == nil {
		err = d.Ask(NewTake)
	}
	Refused(t, err, "too many")
	d.run(1)
	if take := d.moment(0).Take; uint64(take) != d.Asked() {
		t.Errorf("%d takes, of %d", take, d.Asked())
	}
}

func TestAmongPeersAStartWaitsForTheQuantum(t *testing.T) {
	d := newDeck(t, 0)
	d.follow(2*beat, Advice{Tempo: 120.0001, Locked: true, Beat: 101, Quantum: 4}, Play)
	d.wantHead(true, -1, -beat)
	d.follow(2*beat, Advice{Tempo: 120.0001, Locked: true, Beat: 103, Quantum: 4})
	d.wantHead(true, 1, beat)
	if s := d.Status(0); s.Head.Tempo != 120 || !s.Following || s.Toggles != 1 {
		t.Errorf("%+v", s)
	}
}

func TestTheHeadFollowsALeaderButNotItsJitter(t *testing.T) {
	for ahead, moves := range map[nodes.Frames]nodes.Frames{3: 0, -3: 0, 48: 48, -48: -48} {
		d := newDeck(t, 0)
		d.run(beat, Play)
		d.follow(beat, Advice{Locked: true, Beat: 41 + nodes.Beats(ahead)/beat, Quantum: 4})
		d.wantHead(true, 2+nodes.Beats(moves)/beat, 2*beat+moves)
	}
}

func TestALeadersStartAndStopAreNotOurOwn(t *testing.T) {
	d := newDeck(t, 2)
	d.follow(beat, Advice{Locked: true, Start: true, From: 8, Beat: 8})
	d.wantHead(true, 9, 9*beat)
	d.follow(beat, Advice{Stop: true})
	d.wantHead(false, 9, 9*beat)
	if toggles := d.Status(0).Toggles; toggles != 0 {
		t.Errorf("%d would be sent back to the leader", toggles)
	}
}

func TestALateStartPlaysItsFirstBeatOnlyIfThatIsNear(t *testing.T) {
	for late, first := range map[nodes.Frames]nodes.Frames{240: 0, 4800: 4800} {
		d := newDeck(t, 0)
		d.follow(100, Advice{Locked: true, Start: true, From: 8, Beat: 8 + nodes.Beats(late)/beat, Quantum: 4})
		if m := d.moment(0); m.Position != first || m.CountingIn {
			t.Errorf("%d frames late, it begins with %+v", late, m)
		}
	}
}

func TestABlockAllocatesNothing(t *testing.T) {
	d := newDeck(t, 1)
	if n := testing.AllocsPerRun(100, func() {
		d.Signal(nodes.Rewind, 1)
		d.follow(bar, Advice{Tempo: 99, Locked: true, Beat: 1, Quantum: 4}, ToggleRecord, TogglePlay)
		d.Status(64)
	}); n != 0 {
		t.Errorf("%g allocations", n)
	}
}
