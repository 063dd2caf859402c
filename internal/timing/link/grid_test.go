package link

import (
	"math"
	"testing"
	"time"

	. "tutti/internal/testkit"
	"tutti/latencycomp"
	"tutti/nodes"
)

func TestJoinKeepsTheGivenGrid(t *testing.T) {
	b := newBand(t, 1)
	b.Advance(time.Minute)
	at := b.Now().Add(30 * ms)
	s := b.join(Config{Tempo: 103, Beat: -7.25, At: at}).State()
	if off := time.Duration(s.TimeAt(-7.25) - at).Abs(); off > us || s.Tempo != 60e6/582524.0 || s.Changes != (Changes{}) {
		t.Errorf("the beat is %v off, in %+v", off, s)
	}
	if length := time.Duration(s.TimeAt(1e4) - s.TimeAt(0)); length != 1e4*582524*us {
		t.Errorf("10,000 beats last %v, which is not by the rounded tempo", length)
	}
}

func TestNonsenseIsRefusedOrClamped(t *testing.T) {
	b, nan := newBand(t, 1), math.NaN()
	for _, config := range []Config{{}, {Tempo: nodes.Tempo(nan)}, {Tempo: 120, Beat: nodes.Beats(nan)}} {
		_, err := b.Join(config)
		Refused(t, err, "tempo", "beat")
	}
	p := b.join(Config{Tempo: 120})
	before := p.State()
	if p.SetTempo(nodes.Tempo(nan), b.Now()); p.MoveGrid(nodes.Beats(nan), b.Now()) || p.State() != before {
		t.Errorf("NaN left it as %+v", p.State())
	}
	for asked, want := range map[nodes.Tempo]nodes.Tempo{-1: MinTempo, nodes.Tempo(math.Inf(1)): MaxTempo} {
		p.SetTempo(asked, b.Now())
		b.together(want, 0, p)
	}
}

func TestATempoChangeKeepsTheBeatAtItsTime(t *testing.T) {
	b := newBand(t, 1)
	peers := []*Peer{b.join(Config{Tempo: 100}), b.join(Config{Tempo: 120})}
	for i, tempo := range []nodes.Tempo{20, 999, 103, 61.5} {
		own, other := peers[i%2], peers[1-i%2]
		before, othersBefore, at := own.State(), other.State(), b.Now().Add(time.Duration(i-1)*200*ms)
		own.SetTempo(tempo, at)
		b.Advance(time.Second)
		b.together(tempo, 2*us, peers...)
		if off := apart(before, own.State(), at); off > 3*us {
			t.Errorf("at %v BPM the beat moved by %v", tempo, off)
		}
		othersBefore.Changes.Tempo++
		if own.State().Changes != before.Changes || other.State().Changes != othersBefore.Changes {
			t.Errorf("at %v BPM the counts are %+v and %+v", tempo, own.State().Changes, other.State().Changes)
		}
	}
}

func TestTheLaterOfTwoCrossingChangesWins(t *testing.T) {
	b := newBand(t, 1)
	first, second := b.join(Config{Tempo: 100}), b.join(Config{Tempo: 120})
	b.SetConditions(Conditions{Delay: 20 * ms})
	first.SetTempo(80, b.Now().Add(time.Second))
	b.Advance(ms)
	second.SetTempo(140, b.Now())
	b.Advance(time.Second)
	b.together(140, 2*us, first, second)
}

func TestSettingTheTempoInForceOverridesNobody(t *testing.T) {
	b := newBand(t, 1)
	first, second := b.join(Config{Tempo: 103}), b.join(Config{Tempo: 120})
	b.SetConditions(Conditions{Delay: 20 * ms})
	first.SetTempo(80, b.Now())
	b.Advance(ms)
	second.SetTempo(103, b.Now())
	b.Advance(time.Second)
	b.together(80, 2*us, first, second)
}

func TestOnlyAGreaterOriginIsAdopted(t *testing.T) {
	b := newBand(t, 1)
	p, other := b.join(Config{Tempo: 120}), b.puppet()
	for _, c := range []struct {
		line timeline
		want State
	}{
		{timeline{600000, 0, 0}, State{Tempo: 120}},
		{timeline{600000, 1, 0}, State{Tempo: 100, Changes: Changes{Tempo: 1}}},
		{timeline{600000, 2, 9 * millisecond}, State{Tempo: 100, Changes: Changes{Tempo: 1}}},
		{timeline{600000, 3, 20 * millisecond}, State{Tempo: 100, Changes: Changes{Tempo: 1, Grid: 1}}},
	} {
		other.say(alive, drummer, report{line: c.line, session: p.node.session})
		b.Advance(time.Second)
		_, r := other.lastAlive()
		if s := p.State(); s.Tempo != c.want.Tempo || s.Changes != c.want.Changes || (r.line == c.line) != (c.line.beat > 0) {
			t.Errorf("after %+v it is %+v, and announces %+v", c.line, s, r.line)
		}
	}
}

func TestTheGridMovesOnlyWhileAlone(t *testing.T) {
	b := newBand(t, 1)
	p := b.join(Config{Tempo: 100, Beat: 500})
	at := b.Now().Add(123 * ms)
	if !p.MoveGrid(0, at) || time.Duration(p.State().TimeAt(0)-at).Abs() > us {
		t.Fatalf("beat 0 is at %d, want %d", p.State().TimeAt(0), at)
	}
	other := b.join(Config{Tempo: 120})
	if before := p.State(); p.MoveGrid(0, b.Now()) || p.State() != before {
		t.Error("it moved among peers")
	}
	b.together(100, 2*us, p, other)
}

func TestAPeerOnItsWayInDoesNotUndoAMove(t *testing.T) {
	for wait := time.Duration(0); wait < 70*ms; wait += ms {
		b := newBand(t, 1)
		p := b.join(Config{Tempo: 100, Beat: 500})
		other, _ := b.add(Config{Tempo: 120}, 1)
		b.Advance(wait + 300*us)
		p.MoveGrid(0, b.Now())
		want := p.State()
		b.Advance(time.Second)
		b.together(100, 2*us, p, other)
		if off := apart(want, p.State(), b.Now()); off > us {
			t.Errorf("a move after %v was undone by %v", wait, off)
		}
	}
}

func TestPhaseArithmetic(t *testing.T) {
	s := State{perBeat: 1e9} // Beat n is at second n.
	at := func(beat float64) latencycomp.HostTime { return latencycomp.HostTime(math.Round(beat * 1e9)) }
	for name, c := range map[string]struct{ got, want nodes.Beats }{
		"phase":                    {s.PhaseAt(at(9.5), 4), 1.5},
		"phase before beat 0":      {s.PhaseAt(at(-0.5), 4), 3.5},
		"phase of a tiny negative": {phase(-1e-20, 4), 0},
		"phase with no quantum":    {s.PhaseAt(at(9.5), 0), 0},
		"next bar":                 {s.NextBeat(0, at(9.5), 4), 12},
		"next bar of 7/8":          {s.NextBeat(0, at(-4), 3.5), -3.5},
		"on the bar":               {s.NextBeat(0, at(8), 4), 8},
		"on the bar, but rounded":  {s.NextBeat(0, at(8.000002), 4), 8},
		"just past the bar":        {s.NextBeat(0, at(8.00002), 4), 12},
		"from within a bar":        {s.NextBeat(102, at(9.5), 4), 10},
		"next with no quantum":     {s.NextBeat(0, at(9.5), 0), 9.5},
		"in phase, forward":        {s.InPhase(100, at(9.5), 4), 101.5},
		"in phase, back":           {s.InPhase(100, at(11), 4), 99},
		"in phase, on a tie":       {s.InPhase(100, at(10), 4), 98},
		"in phase with no quantum": {s.InPhase(100, at(9.5), 0), 100},
	} {
		if c.got != c.want {
			t.Errorf("%s: got %v, want %v", name, c.got, c.want)
		}
	}
}
