package link

import (
	"math"
	"math/rand/v2"
	"net/netip"
	"testing"
	"time"

	"tutti/nodes"
)

func TestTheYoungerSessionYieldsAndTheOlderStaysStill(t *testing.T) {
	for seed := range uint64(8) {
		b := newBand(t, seed)
		older := b.join(Config{Tempo: 100})
		want := older.State()
		younger := b.join(Config{Tempo: 133, Beat: 17.3})
		b.together(100, 2*us, older, younger)
		if want.Peers = 1; older.State() != want || younger.State().Changes != (Changes{Tempo: 1, Grid: 1}) {
			t.Errorf("the older went from %+v to %+v, and the younger counts %+v", want, older.State(), younger.State().Changes)
		}
	}
}

func TestAgeDecidesAndThenTheId(t *testing.T) {
	const low, high id = 1, math.MaxUint64
	for _, c := range []struct {
		session id
		older   time.Duration
		joins   bool
	}{
		{high, 500*ms + us, true}, {high, 500*ms - us, false}, {high, 0, false},
		{low, 0, true}, {low, -500*ms + us, true}, {low, -500 * ms, false},
	} {
		b := newBand(t, 1)
		founded := b.Now()
		p, other := b.join(Config{Tempo: 120}), b.puppet()
		other.keepTime(c.session, founded.Add(-c.older))
		for range 4 {
			other.say(alive, c.session, at100(c.session))
			b.Advance(250 * ms)
		}
		// Whichever way it went, one measurement was enough.
		if joined, pings := p.State().Tempo == 100, len(other.got(measureMagic, ping)); joined != c.joins || pings != 51 {
			t.Errorf("%+v: joined is %v after %d pings", c, joined, pings)
		}
	}
}

func TestTwoBandsMergeIntoTheOlderThoughItIsSmaller(t *testing.T) {
	b := newBand(t, 1)
	solo, laptop := b.add(Config{Tempo: 77}, 2)
	b.Advance(time.Second)
	trio := []*Peer{b.join(Config{Tempo: 100}), b.join(Config{Tempo: 110}), b.join(Config{Tempo: 120})}
	b.together(100, 2*us, trio...)
	laptop.connect(1)
	b.Advance(2 * time.Second)
	b.together(77, 2*us, append(trio, solo)...)
}

func TestACrowdAgreesOnABadNetwork(t *testing.T) {
	for seed := range uint64(20) {
		b, random := newBand(t, seed), rand.New(rand.NewPCG(seed, 1))
		b.SetConditions(Conditions{Delay: 200 * us, Jitter: 2 * ms, Loss: 0.02})
		var peers []*Peer
		for i := range 6 {
			p, _ := b.add(Config{Tempo: nodes.Tempo(100 + i)}, 1)
			peers = append(peers, p)
			b.Advance(time.Duration(random.IntN(400)) * ms)
		}
		b.Advance(10 * time.Second)
		var tempo nodes.Tempo
		for range 10 {
			tempo = nodes.Tempo(60 + random.IntN(120))
			peers[random.IntN(len(peers))].SetTempo(tempo, b.Now())
			b.Advance(400 * ms)
		}
		b.together(tempo, 500*us, peers...)
	}
}

func TestASessionOutlivesItsFounder(t *testing.T) {
	b := newBand(t, 1)
	first, second, third := b.join(Config{Tempo: 100}), b.join(Config{Tempo: 110}), b.join(Config{Tempo: 120})
	grid := first.State()
	first.Close()
	b.Advance(time.Minute)
	fourth := b.join(Config{Tempo: 130})
	b.together(100, 3*us, second, third, fourth)
	if off := apart(grid, fourth.State(), b.Now()); off > 3*us {
		t.Errorf("the grid moved by %v", off)
	}
}

func TestTheLastPeerStartsAfreshOnTheSameGrid(t *testing.T) {
	b := newBand(t, 1)
	first, last, other := b.join(Config{Tempo: 100}), b.join(Config{Tempo: 120}), b.puppet()
	before, oldID := last.State(), last.node.self
	first.Close()
	b.Advance(time.Second)
	if h, r := other.lastAlive(); h.from == oldID || r.session != h.from {
		t.Errorf("%x is now %x, in the session %x", oldID, h.from, r.session)
	}
	if s := last.State(); apart(before, s, b.Now()) > us || s.Changes != before.Changes {
		t.Errorf("it went from %+v to %+v", before, s)
	}
}

func TestPeersFindEachOtherAfterAnOutage(t *testing.T) {
	for _, outage := range []time.Duration{3 * time.Second, 6 * time.Second, 20 * time.Second} {
		b := newBand(t, 1)
		first, second := b.join(Config{Tempo: 100}), b.join(Config{Tempo: 120})
		grid := first.State()
		b.SetConditions(Conditions{Loss: 1})
		b.Advance(outage)
		b.SetConditions(Conditions{Delay: 100 * us})
		b.Advance(time.Second)
		b.together(100, 3*us, first, second)
		if off := apart(grid, first.State(), b.Now()); off > 3*us {
			t.Errorf("after %v the grid has moved by %v", outage, off)
		}
	}
}

func TestMeasuringAgainHoldsADriftingClockForAnHour(t *testing.T) {
	b := newBand(t, 1)
	first := b.join(Config{Tempo: 103})
	b.SetConditions(Conditions{Delay: 100 * us, Drift: 20e-6})
	second := b.join(Config{Tempo: 120})
	var worst time.Duration
	for range 3600 {
		b.Advance(time.Second)
		worst = max(worst, apart(first.State(), second.State(), b.Now()))
	}
	// 20 ppm makes 600 µs between two measurements, and would make 72 ms in all.
	if worst < 550*us || worst > 620*us || second.State().Changes.Grid != 1 {
		t.Errorf("they were up to %v apart, with %d jumps", worst, second.State().Changes.Grid)
	}
}

func TestTheMedianIgnoresSomeWildPongs(t *testing.T) {
	b := newBand(t, 1)
	b.Advance(time.Minute)
	p, other := b.join(Config{Tempo: 120}), b.puppet()
	pongs := 0
	other.answer = func(from netip.AddrPort, entries []byte) {
		ghost := micros(b.Now() / 1000)
		if pongs++; pongs%5 == 0 {
			ghost += 80 * millisecond
		}
		other.send(measuring, from, appendPong(nil, founder, ghost, entries))
	}
	other.say(alive, founder, at100(founder))
	b.Advance(time.Second)
	if at := p.State().TimeAt(0); at != 0 {
		t.Errorf("beat 0 is at %d ns, want 0", at)
	}
}

func TestAFailedMeasurementEndsAndIsTriedAgain(t *testing.T) {
	for name, c := range map[string]struct {
		answersFor id
		pings      int
	}{"no answer": {0, 6}, "another session": {drummer, 1}} {
		b := newBand(t, 1)
		b.Advance(time.Minute)
		p, other := b.join(Config{Tempo: 120}), b.puppet()
		if c.answersFor != 0 {
			other.keepTime(c.answersFor, 0)
		}
		other.say(alive, founder, at100(founder))
		b.Advance(time.Second)
		if pings := len(other.got(measureMagic, ping)); pings != c.pings || p.State().Tempo != 120 {
			t.Errorf("%s: %d pings and %v BPM, want %d and 120", name, pings, p.State().Tempo, c.pings)
		}
		other.keepTime(founder, 0)
		other.say(alive, founder, at100(founder))
		if b.Advance(time.Second); p.State().Tempo != 100 {
			t.Errorf("%s: the next Alive did not make it join", name)
		}
	}
}

func TestTheFounderIsMeasuredOrElseTheLowestId(t *testing.T) {
	for _, session := range []id{30, 99} {
		b := newBand(t, 1)
		b.Advance(time.Minute)
		b.join(Config{Tempo: 120})
		members := map[id]*puppet{20: b.puppet(), 10: b.puppet(), 30: b.puppet()}
		for range 31 {
			for _, who := range []id{20, 10, 30} {
				members[who].heard = nil
				members[who].keepTime(session, 0)
				members[who].say(alive, who, at100(session))
			}
			b.Advance(time.Second)
		}
		asked := map[id]id{30: 30, 99: 10}[session]
		for who, m := range members {
			if pings := len(m.got(measureMagic, ping)); (pings > 0) != (who == asked) {
				t.Errorf("after 30 s in the session %d, the member %d got %d pings", session, who, pings)
			}
		}
	}
}

func TestAPongEchoesItsPingUnlessThatIsLong(t *testing.T) {
	b := newBand(t, 1)
	p, other := b.join(Config{Tempo: 120}), b.puppet()
	for _, message := range []string{laterPing + aep4Entry, laterPing[:30], laterPing} {
		other.send(measuring, p.node.gateways[0].sockets.endpoint(), []byte(message))
	}
	b.Advance(ms)
	want := appendPong(nil, p.node.session, second+100, []byte(htEntry+pgtEntry))
	if pongs := other.got(measureMagic, pong); len(pongs) != 1 || string(pongs[0].data) != string(want) {
		t.Errorf("got %v, want only %v", pongs, want)
	}
}
