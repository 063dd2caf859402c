package link

import (
	"testing"
	"time"
)

func TestAliveComesAtOnceAndThenFourTimesASecond(t *testing.T) {
	b := newBand(t, 1)
	other := b.puppet()
	b.join(Config{Tempo: 120})
	list := other.got(discoveryMagic, alive)
	if len(list) != 4 {
		t.Fatalf("%d Alives in a second", len(list))
	}
	for i, h := range list {
		if time.Duration(h.at) != time.Duration(i)*250*ms+100*us || len(h.data) != 107 || h.data[9] != 5 {
			t.Errorf("Alive %d came at %v as %q", i, time.Duration(h.at), h.data)
		}
	}
}

func TestChangesAreAnnouncedFiftyMillisecondsApart(t *testing.T) {
	b := newBand(t, 1)
	p, other := b.join(Config{Tempo: 120}), b.puppet()
	for range 200 {
		p.SetTempo(p.State().Tempo+1, b.Now())
		b.Advance(ms)
	}
	b.Advance(ms)
	list := other.got(discoveryMagic, alive)
	if _, r := other.lastAlive(); len(list) != 4 || r.line.tempo() != p.State().Tempo {
		t.Fatalf("%d Alives, the last at %v BPM", len(list), r.line.tempo())
	}
	for i := 1; i < len(list); i++ {
		if gap := time.Duration(list[i].at - list[i-1].at); gap != 50*ms {
			t.Errorf("a gap of %v", gap)
		}
	}
}

func TestOnlyAnotherPeersAliveIsAnswered(t *testing.T) {
	b := newBand(t, 1)
	p, other := b.join(Config{Tempo: 120}), b.puppet()
	other.say(response, 1, at100(p.node.session))
	other.say(alive, p.node.self, at100(p.node.session))
	other.say(alive, 2, at100(p.node.session))
	b.Advance(ms)
	if n := len(other.got(discoveryMagic, response)); n != 1 || p.State().Peers != 2 {
		t.Errorf("%d Responses and %d peers, want 1 and 2", n, p.State().Peers)
	}
}

func TestASilentPeerGoesAfterItsTTL(t *testing.T) {
	for ttl, lasts := range map[byte]time.Duration{5: 6 * time.Second, 255: 16 * time.Second} {
		b := newBand(t, 1)
		p, other := b.join(Config{Tempo: 120}), b.puppet()
		other.send(discovery, group, appendReport(appendHeader(nil, header{alive, ttl, 1}), at100(p.node.session)))
		b.Advance(lasts - ms)
		before := p.State().Peers
		b.Advance(2 * ms)
		if before != 1 || p.State().Peers != 0 {
			t.Errorf("TTL %d: %d peers just before %v, and %d after", ttl, before, lasts, p.State().Peers)
		}
	}
}

func TestCloseSaysGoodbyeAndKeepsTheGrid(t *testing.T) {
	b := newBand(t, 1)
	stays, leaves := b.join(Config{Tempo: 100}), b.join(Config{Tempo: 120})
	b.together(100, 2*us, stays, leaves)
	leaves.Close()
	leaves.Close()
	leaves.SetTempo(60, b.Now())
	b.Advance(ms)
	b.together(100, 0, stays)
	b.together(100, 0, leaves)
	b.Advance(time.Minute)
	if off := apart(stays.State(), leaves.State(), b.Now()); off > 2*us || stays.State().Peers != 0 {
		t.Errorf("the grids are %v apart, with %d peers", off, stays.State().Peers)
	}
}

func TestAResponseThatAByeByeOvertookBringsNobodyBack(t *testing.T) {
	b := newBand(t, 1)
	p, other := b.join(Config{Tempo: 120}), b.puppet()
	other.say(alive, drummer, at100(p.node.session))
	other.send(discovery, group, []byte(byeByeBytes))
	other.say(response, drummer, at100(p.node.session))
	b.Advance(ms)
	b.together(120, 0, p)
	other.say(alive, drummer, at100(p.node.session))
	if b.Advance(ms); p.State().Peers != 1 {
		t.Error("its next Alive did not bring it back")
	}
}

func TestAPeerOnTwoInterfacesCountsOnceAndOutlivesOne(t *testing.T) {
	b := newBand(t, 1)
	first, _ := b.add(Config{Tempo: 100}, 1, 2)
	b.Advance(time.Second)
	second, laptop := b.add(Config{Tempo: 120}, 1, 2)
	b.Advance(time.Second)
	b.together(100, 2*us, first, second)
	laptop.connect(2)
	for range 100 {
		b.Advance(100 * ms)
		b.together(100, 2*us, first, second)
	}
	if n := len(first.node.members); n != 1 {
		t.Errorf("it is still heard on %d interfaces", n)
	}
}

func TestAnInterfaceThatComesLaterIsServed(t *testing.T) {
	b := newBand(t, 1)
	first := b.join(Config{Tempo: 100})
	second, laptop := b.add(Config{Tempo: 120})
	b.Advance(time.Second)
	b.together(120, 0, second)
	laptop.connect(1)
	b.Advance(5 * time.Second)
	b.together(100, 2*us, first, second)
}

func TestTempoCrossesAPeerBetweenTwoNetworks(t *testing.T) {
	b := newBand(t, 1)
	b.add(Config{Tempo: 100}, 1, 2)
	b.Advance(time.Second)
	wired, _ := b.add(Config{Tempo: 110}, 1)
	wireless, _ := b.add(Config{Tempo: 120}, 2)
	b.Advance(time.Second)
	wired.SetTempo(140, b.Now())
	b.Advance(110 * ms)
	b.together(140, 2*us, wired, wireless)
}
