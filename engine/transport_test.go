package engine

import (
	"math"
	"slices"
	"testing"
	"time"

	"tutti/internal/dsp"
	. "tutti/internal/testkit"
	"tutti/latencycomp"
	"tutti/nodes"
)

// spy notes the transport at every frame.
func spy(name string, seen *[]nodes.Sync) *nodes.Type {
	return nodeType(name, func(_ *scripted, b *nodes.Block) {
		for i := range b.Len() {
			s := b.Sync.After(nodes.Frames(i))
			s.Beat = nodes.Beats(math.Round(float64(s.Beat)*1e8) / 1e8)
			*seen = append(*seen, s)
		}
	})
}

func TestANodeBehindLatencySeesTheTransportAsItWas(t *testing.T) {
	var early, late []nodes.Sync
	r := newRig(t, "{'name':'A','nodes':[<early>,D(1000),<late>]}", rigOptions{types: []*nodes.Type{spy("early", &early), spy("late", &late)}})
	for _, line := range []string{"play", "tempo 150", "record", "rewind", "set metre 7/8", "stop", "set count_in 1", "record", "tempo 240"} {
		r.do(line).run(777)
	}
	r.run(2 * rate)
	for i, want := range early[:len(early)-1000] {
		if got := late[i+1000]; math.Abs(float64(got.Beat-want.Beat)) > 1e-7 || got.Position != want.Position ||
			got.Playing != want.Playing || got.Recording != want.Recording || got.CountingIn != want.CountingIn || got.Tempo != want.Tempo || got.Metre != want.Metre {
			t.Fatalf("frame %d: %+v, want %+v", i, got, want)
		}
	}
	if late[999].Playing || !slices.ContainsFunc(late, func(s nodes.Sync) bool { return s.CountingIn && s.Beat < 0 }) {
		t.Error("it played too soon, or saw no count-in")
	}
}

func TestOnlyTheClickSoundsInACountIn(t *testing.T) {
	r := newRig(t, "{'name':'Click','device':'3','nodes':[<click>]}, {'name':'Band','nodes':[<drums>]}", rigOptions{block: 777})
	r.do("set count_in 1", "record").run(4*beat - 1)
	if s := r.Status(); dsp.Peak(r.heard) != 0 || !s.CountingIn || s.Beat >= 0 {
		t.Fatalf("peak %g, status %+v", dsp.Peak(r.heard), s)
	}
	if r.run(beat + 1); Onsets(r.heard, 1e-9, rate)[0] > 4*beat+1 {
		t.Error("the drums came in late")
	}
	r.do("stop").run(1000)
	if take := r.take("Master"); !slices.Equal(take, r.heard[4*beat:5*beat]) {
		t.Errorf("the take has %d frames, and does not start on the one", len(take))
	}

	r = newRig(t, "{'name':'Click','nodes':[<click>]}", rigOptions{block: 777})
	r.do("set metre 3/4", "set count_in 1", "play").run(5 * beat)
	if got := Onsets(r.heard, 1e-30, 5000); !slices.Equal(got, []int{0, beat, 2 * beat, 3 * beat, 4 * beat}) {
		t.Errorf("clicks on %v", got)
	}
}

func TestTheClickDoesNotDriftAtAnOddTempo(t *testing.T) {
	r := newRig(t, "{'name':'Click','nodes':[<click>]}", rigOptions{block: 1024}).do("tempo 103", "play")
	onsets := Onsets(r.run(60*rate-100), 1e-30, 5000)
	for i, frame := range onsets {
		if want := math.Round(float64(i) * 60 * rate / 103); float64(frame) != want || len(onsets) != 103 {
			t.Fatalf("click %d of %d is on %d, not %g", i, len(onsets), frame, want)
		}
	}
}

func TestNodesDriveTheTransport(t *testing.T) {
	var events []nodes.Event
	sender := nodeType("sender", func(n *scripted, _ *nodes.Block) {
		for _, e := range events {
			n.Remote.Send(e)
		}
	})
	r := newRig(t, "{'name':'A','nodes':[<sender>,<sender>]}", rigOptions{types: []*nodes.Type{sender}})
	send := func(playing, recording bool, position nodes.Frames, these ...nodes.Event) {
		t.Helper()
		events = these
		r.run(128)
		events = nil
		r.run(128)
		if s := r.Mixer.Status().Head; s.Playing != playing || s.Recording != recording || s.Position != position {
			t.Fatalf("after %v: %+v", these, s)
		}
	}
	send(false, false, 0, 0, 4, 0x100, 0xFFFFFF01)
	send(true, false, 128, nodes.TogglePlay)
	if by := r.Status().DrivenBy; by != `channel "A", node 2` {
		t.Errorf("driven by %q", by)
	}
	send(true, true, 384, nodes.ToggleRecord)
	send(true, true, 128, nodes.Rewind)
	send(false, false, 256, nodes.TogglePlay, nodes.ToggleRecord)
	send(true, true, 384, nodes.TogglePlay, nodes.ToggleRecord)
	r.do("set A/1/bypass on", "set A/2/bypass on")
	send(true, true, 640, nodes.TogglePlay)
}

func TestRemoteStartsOnASignalAndRepeatsBars(t *testing.T) {
	r := newRig(t, "{'name':'A','nodes':[<dc>,D(5000),{'type':'remote','params':{'action':'record'}}]}", rigOptions{})
	if r.run(5000); r.Status().Playing {
		t.Fatal("it started before the signal")
	}
	if r.run(rate); !r.Status().Recording {
		t.Fatal("it did not start, or toggled off again")
	}
	r = newRig(t, "{'name':'A','nodes':[<impulse>,{'type':'remote','params':{'on':'bars','bars':1,'action':'rewind'}}]}", rigOptions{})
	wantHits(t, r.do("play").run(9*beat), map[int]float32{0: 0.25, 4 * beat: 0.25, 8 * beat: 0.25})

	r = newRig(t, "{'name':'A','nodes':[<impulse>,{'type':'remote','params':{'on':'silence','seconds':1,'action':'stop'}}]}", rigOptions{})
	if r.do("play").run(2 * rate); r.Status().Playing || math.Abs(r.Status().Seconds-1) > 0.01 {
		t.Errorf("after silence: %+v", r.Status())
	}
}

func TestHostTimeIncludesPresentationAndNeverGoesBack(t *testing.T) {
	var times []latencycomp.HostTime
	clock := nodeType("clock", func(_ *scripted, b *nodes.Block) { times = append(times, b.HostTime) })
	r := newRig(t, "{'name':'A','nodes':[<clock>,D(4800)]}", rigOptions{block: 480, types: []*nodes.Type{clock}, device: nodes.DeviceLatency{Output: 999}})
	r.run(4800)
	r.do("remove A/2").run(rate)
	for i := 1; i < len(times); i++ {
		if step := time.Duration(times[i] - times[i-1]); step < 5*time.Millisecond {
			t.Fatalf("block %d advances by %v", i, step)
		}
	}
	if first, last := time.Duration(times[0]), time.Duration(times[len(times)-1]); first != 100*time.Millisecond || last != 1090*time.Millisecond {
		t.Errorf("from %v to %v", first, last)
	}
}

func TestTheDisplayShowsWhatIsAudible(t *testing.T) {
	r := newRig(t, "{'name':'A','nodes':[D(10000)]}", rigOptions{device: nodes.DeviceLatency{Input: 5, Output: 2000}}).do("play")
	if r.run(6000); r.Status().Beat != 0 {
		t.Errorf("beat %g before any is heard", r.Status().Beat)
	}
	if r.run(30000); r.Status().Beat != 1 {
		t.Errorf("beat %g, want 1", r.Status().Beat)
	}
}

func TestTapTempo(t *testing.T) {
	r := newRig(t, "", rigOptions{})
	for _, gap := range []int{3 * rate, 31000, 33000, 32000, 1} {
		r.do("tap").run(gap)
	}
	if undo, _ := r.Doc.Steps(); r.Status().Tempo != 90 || undo != 1 {
		t.Errorf("%g BPM, in %d undo steps", r.Status().Tempo, undo)
	}
}
