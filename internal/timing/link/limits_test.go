package link

import (
	"runtime"
	"sync"
	"testing"
	"time"

	"tutti/latencycomp"
	"tutti/nodes"
)

func TestAFloodOfStrangersDoesNotDisturbTheBand(t *testing.T) {
	b := newBand(t, 1)
	first, second, flood := b.join(Config{Tempo: 100}), b.join(Config{Tempo: 120}), b.puppet()
	for who := range id(10000) {
		flood.say(alive, who+1, at100(who+1))
		if b.Advance(ms); who == 9000 {
			second.SetTempo(90, b.Now())
		}
	}
	b.together(90, 2*us, first, second)
	// In 10 s, each of the two may answer 1,100 and ping 4 targets every 50 ms.
	responses, pings := len(flood.got(discoveryMagic, response)), len(flood.got(measureMagic, ping))
	if responses > 2*1100 || pings > 2*800 || cap(first.node.members) != maxMembers {
		t.Errorf("it drew %d Responses and %d pings, and took %d rows", responses, pings, cap(first.node.members))
	}
}

func TestAFullTableKeepsTheBand(t *testing.T) {
	b := newBand(t, 1)
	first, second, flood := b.join(Config{Tempo: 100}), b.join(Config{Tempo: 120}), b.puppet()
	for who := range id(500) {
		// With the longest TTL, the real peer's row is always the nearest to expiry.
		flood.send(discovery, group, appendReport(appendHeader(nil, header{alive, maxTTL, who + 1}), at100(first.node.session)))
		if b.Advance(10 * ms); first.node.members.find(second.node.self, first.node.gateways[0]) == nil {
			t.Fatalf("stranger %d took the real peer's row", who)
		}
	}
	if n := first.State().Peers; n != maxMembers {
		t.Errorf("it has %d peers, want %d", n, maxMembers)
	}
	b.Advance(17 * time.Second)
	b.together(100, 2*us, first, second)
}

func TestFloodsFromOneSenderAreHeldToTheirRates(t *testing.T) {
	b := newBand(t, 1)
	p, flood := b.join(Config{Tempo: 100}), b.puppet()
	for range 10000 {
		flood.say(alive, drummer, at100(p.node.session))
		flood.send(measuring, p.node.gateways[0].sockets.endpoint(), []byte(firstPing))
		b.Advance(100 * us)
	}
	responses, pongs := len(flood.got(discoveryMagic, response)), len(flood.got(measureMagic, pong))
	if responses < 100 || responses > 151 || pongs < 2000 || pongs > 4000 {
		t.Errorf("a second of it drew %d Responses and %d pongs", responses, pongs)
	}
}

func TestPingsGoOnlyToWhoeverAnnounced(t *testing.T) {
	b := newBand(t, 1)
	b.join(Config{Tempo: 100})
	liar, bystander := b.puppet(), b.puppet()
	r := at100(founder)
	r.endpoint = bystander.endpoint()
	liar.say(alive, founder, r)
	b.Advance(time.Second)
	if n := len(bystander.got(measureMagic, ping)); n > 0 {
		t.Errorf("the bystander got %d pings", n)
	}
}

func TestInterfacesAreBounded(t *testing.T) {
	var cables []int
	for cable := range 2 * maxGateways {
		cables = append(cables, cable)
	}
	b := newBand(t, 1)
	b.add(Config{Tempo: 100}, cables...)
	if b.Advance(time.Minute); len(b.plugs) != maxGateways {
		t.Errorf("%d addresses are open", len(b.plugs))
	}
}

func TestASessionMakesNoGarbage(t *testing.T) {
	b := newBand(t, 1)
	first := b.join(synced)
	b.SetConditions(Conditions{Delay: 100 * us, Drift: 50e-6})
	second, third := b.join(synced), b.join(synced)
	var sum nodes.Beats
	// The first run, which does not count, fills the simulation's own pool.
	if n := testing.AllocsPerRun(3, func() {
		first.SetTempo(first.State().Tempo+1, b.Now())
		second.SetPlaying(!second.State().Playing, b.Now())
		b.Advance(time.Minute)
		s := third.State()
		sum += s.BeatAt(s.TimeAt(s.NextBeat(0, b.Now(), 4))) + s.PhaseAt(b.Now(), 4) + s.InPhase(0, b.Now(), 4)
	}); n != 0 || sum == 0 {
		t.Errorf("%v allocations a minute", n)
	}
	b.together(first.State().Tempo, 2*ms, first, second, third)
}

func TestAStateIsNeverTornOrOlder(t *testing.T) {
	const posts = 20000
	numbered := func(i int) State {
		n, x := uint32(i), float64(i)
		return State{i, nodes.Tempo(x), i%2 == 1, nodes.Beats(x), Changes{n, n, n}, nodes.Beats(x), latencycomp.HostTime(i), x}
	}
	var b board
	var readers sync.WaitGroup
	for range 3 {
		readers.Go(func() {
			for last := 0; last < posts; runtime.Gosched() {
				s := b.read()
				if s != numbered(s.Peers) || s.Peers < last {
					t.Errorf("read %+v after %d", s, last)
					return
				}
				last = s.Peers
			}
		})
	}
	for i := range posts {
		b.post(numbered(i + 1))
	}
	readers.Wait()
}

func TestSettersAndCloseMayRaceWithTheNetwork(t *testing.T) {
	b := newBand(t, 1)
	stays, leaves := b.join(synced), b.join(synced)
	done := make(chan struct{})
	go func() {
		defer close(done)
		for i := range 200 {
			leaves.SetTempo(nodes.Tempo(60+i), b.Now())
			leaves.SetPlaying(i%2 == 0, b.Now())
			runtime.Gosched()
		}
		leaves.Close()
	}()
	for range 200 {
		b.Advance(20 * ms)
		runtime.Gosched()
	}
	<-done
	if b.Advance(ms); stays.State().Peers != 0 || !near(leaves.State().Tempo, 259) {
		t.Errorf("they end as %+v and %+v", stays.State(), leaves.State())
	}
}

func BenchmarkState(b *testing.B) {
	p := newBand(b, 1).join(synced)
	for b.Loop() {
		p.State().BeatAt(1e9)
	}
}
