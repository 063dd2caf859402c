package link

import (
	"testing"
	"time"
)

var synced = Config{Tempo: 120, StartStopSync: true}

func (b band) plays(p *Peer, playing bool, heard uint32) {
	b.t.Helper()
	if s := p.State(); s.Playing != playing || s.Changes.StartStop != heard {
		b.t.Fatalf("playing is %v after %d requests, want %v after %d", s.Playing, s.Changes.StartStop, playing, heard)
	}
}

func TestStartsAndStopsTravelAsBeats(t *testing.T) {
	b := newBand(t, 1)
	first, second := b.join(synced), b.join(synced)
	at := b.Now().Add(2 * time.Second)
	beat := first.State().BeatAt(at)
	first.SetPlaying(true, at)
	b.Advance(100 * ms)
	second.SetTempo(60, b.Now())
	b.Advance(time.Second)
	b.plays(first, true, 0)
	b.plays(second, true, 1)
	if got := second.State().PlayBeat; got != beat {
		t.Errorf("it starts on beat %v, want %v", got, beat)
	}
	second.SetPlaying(false, b.Now())
	b.Advance(time.Second)
	b.plays(first, false, 1)
	b.plays(second, false, 1)
}

func TestWithSyncOffRequestsAreOnlyPassedOn(t *testing.T) {
	b := newBand(t, 1)
	bridge, _ := b.add(Config{Tempo: 120}, 1, 2)
	b.Advance(time.Second)
	wired, _ := b.add(synced, 1)
	wireless, _ := b.add(synced, 2)
	b.Advance(time.Second)
	wired.SetPlaying(true, b.Now())
	b.Advance(time.Second)
	b.plays(bridge, false, 0)
	b.plays(wireless, true, 1)

	bridge.SetPlaying(false, b.Now())
	bridge.SetStartStopSync(true)
	b.Advance(time.Second)
	b.plays(bridge, false, 0)
	b.plays(wireless, true, 1)

	bridge.SetPlaying(false, b.Now())
	b.Advance(time.Second)
	b.plays(wireless, false, 2)
}

func TestANewcomerNeitherStartsNorStopsAnyone(t *testing.T) {
	for _, bandPlays := range []bool{true, false} {
		b := newBand(t, 1)
		first := b.join(synced)
		first.SetPlaying(bandPlays, b.Now())
		newcomer, _ := b.add(synced, 1)
		newcomer.SetPlaying(!bandPlays, b.Now())
		b.Advance(2 * time.Second)
		b.together(120, 2*us, first, newcomer)
		b.plays(first, bandPlays, 0)
		b.plays(newcomer, !bandPlays, 0)
	}
}

func TestOurRequestBeatsOneFromAClockThatIsAhead(t *testing.T) {
	b := newBand(t, 1)
	p, other := b.join(synced), b.puppet()
	r := at100(p.node.session)
	r.request = request{playing: true, made: 60 * second}
	other.say(alive, drummer, r)
	b.Advance(ms)
	b.plays(p, true, 1)
	p.SetPlaying(false, b.Now())
	other.say(alive, drummer, r)
	b.Advance(time.Second)
	b.plays(p, false, 1)
	if _, ours := other.lastAlive(); ours.request.playing || ours.request.made <= r.request.made {
		t.Errorf("it announces %+v", ours.request)
	}
}
