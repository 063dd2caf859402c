package engine

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"tutti/engine/control"
	"tutti/internal/media/midi"
	. "tutti/internal/testkit"
	"tutti/internal/timing/link"
	"tutti/internal/timing/transport"
	"tutti/latencycomp"
	"tutti/nodes"
)

// gig is a rig in a simulated Link session, with a sound card whose clock may be
// off and whose callbacks may waver.
type gig struct {
	*rig
	band    *link.Simulation
	drummer *link.Peer
	drift   float64
}

// cardTime is when the card really gets to a frame.
func (g *gig) cardTime(frame nodes.Frames) latencycomp.HostTime {
	return latencycomp.HostTime(2e9 + float64(frame)*1e9/rate/(1+g.drift))
}

// newGig joins a drummer who has been there for a while.
func newGig(t *testing.T, channels string, o rigOptions, tempo nodes.Tempo, drift float64, jitter time.Duration) *gig {
	g := &gig{rig: newRig(t, channels, o), band: link.NewSimulation(1), drift: drift}
	var err error
	g.drummer, err = g.band.Join(link.Config{Tempo: tempo, Beat: 0.37, StartStopSync: true})
	OK(t, err)
	random := rand.New(rand.NewPCG(7, 7))
	g.Sync.Join, g.clock = g.band.Join, func(frame nodes.Frames) latencycomp.HostTime {
		g.band.AdvanceTo(g.cardTime(frame))
		return g.cardTime(frame).Add(time.Duration((random.Float64() - 0.5) * float64(jitter)))
	}
	g.run(rate / 2)
	OK(t, g.Sync.Set(control.Sync{Source: control.Link, StartStop: true}))
	if g.run(rate); g.Status().LinkPeers != 1 || g.Status().Tempo != tempo || g.Doc.Unsaved() {
		t.Fatalf("%+v", g.Status())
	}
	return g
}

// off returns how long after one of the drummer's beats, or bars, a frame is heard.
func (g *gig) off(frame int, quantum nodes.Beats) time.Duration {
	s := g.drummer.State()
	beat := s.BeatAt(g.cardTime(nodes.Frames(frame) + g.Device.Budget.Output))
	return time.Duration(float64(transport.Nearest(beat, quantum)) * 6e10 / float64(s.Tempo))
}

// wantOnTheGrid plays on, and returns the frames of the clicks.
func (g *gig) wantOnTheGrid(frames int, within time.Duration) []int {
	g.t.Helper()
	start := int(g.Frame)
	clicks := Onsets(g.run(frames), 0.1, 2000)
	for i := range clicks {
		if clicks[i] += start; clicks[i] > start+2000 && g.off(clicks[i], 1).Abs() > within {
			g.t.Errorf("click %d is %v off", i, g.off(clicks[i], 1))
		}
	}
	if len(clicks) < 2 {
		g.t.Fatalf("%d clicks", len(clicks))
	}
	return clicks
}

const oneFrame = time.Second/rate + 2*time.Microsecond

func TestTheClickLeavesTheDeviceOnTheSharedBeat(t *testing.T) {
	g := newGig(t, "{'name':'A','nodes':[<click>]},{'name':'Master','nodes':[D(4800)]}", rigOptions{device: nodes.DeviceLatency{Output: 960}}, 103, 0, 0)
	g.do("play")
	g.wantOnTheGrid(5*rate, 120*time.Microsecond)
	g.do("set Master/1/frames 1234").run(rate / 4)
	g.wantOnTheGrid(2*rate, 120*time.Microsecond)
	g.Device.Budget.Output = 3000
	g.Mixer.SetConditions(g.Conditions())
	g.run(rate / 4)
	g.wantOnTheGrid(2*rate, 120*time.Microsecond)
	g.drummer.SetTempo(140, g.band.Now())
	g.run(rate / 4)
	if g.wantOnTheGrid(2*rate, 120*time.Microsecond); g.do("undo").Status().Tempo != 140 {
		t.Error("an undo has changed the band's tempo")
	}
	OK(t, g.Sync.Set(control.Sync{Source: control.Link, OffsetMs: 5}))
	g.run(rate / 4)
	if clicks := g.wantOnTheGrid(rate, 6*time.Millisecond); (g.off(clicks[1], 1) - 5*time.Millisecond).Abs() > 120*time.Microsecond {
		t.Errorf("an offset of 5 ms gives %v", g.off(clicks[1], 1))
	}
}

func TestAStartAmongPeersWaitsForTheBarAndFallsOnItsFrame(t *testing.T) {
	g := newGig(t, "{'name':'A','nodes':[<impulse>,D(777)]}", rigOptions{block: 1000, device: nodes.DeviceLatency{Output: 300}}, 97, 0, 0)
	for name, start := range map[string]func(){
		"play": func() { g.do("play") }, "count-in": func() { g.do("set count_in 1", "play") },
		"rewind": func() { g.do("play").run(100); g.do("rewind") }, "the drummer": func() { g.drummer.SetPlaying(true, g.band.Now().Add(time.Second/2)) },
	} {
		g.do("stop", "rewind", "set count_in 0").run(4321)
		for g.drummer.State().PhaseAt(g.band.Now(), 4) > 1 {
			g.run(1000)
		}
		start()
		if g.run(5000); !g.Status().Playing || g.Mixer.Status().Head.Beat >= 0 {
			t.Errorf("%s: %+v", name, g.Mixer.Status().Head)
		}
		from := int(g.Frame)
		hits := Onsets(g.run(6*rate), 0.1, 0)
		if len(hits) != 1 || g.off(from+hits[0], 4).Abs() > oneFrame {
			t.Errorf("%s: beat 0 is at %v", name, hits)
		}
		// The drummer falls in on the same bar line.
		if s := g.drummer.State(); !s.Playing || (s.TimeAt(s.NextBeat(0, s.TimeAt(s.PlayBeat), 4))-g.cardTime(nodes.Frames(from+hits[0]+300)))/1e6 != 0 {
			t.Errorf("%s: the drummer has %+v", name, s)
		}
	}
}

func TestAnHourWithDriftAndJitterStaysOnTheGrid(t *testing.T) {
	var last latencycomp.HostTime
	var back, tempos int
	watcher := nodeType("watch", func(_ *scripted, b *nodes.Block) {
		back += map[bool]int{true: 1}[b.HostTime < last]
		tempos += map[bool]int{true: 1}[b.Sync.Playing && b.Sync.Tempo != 120]
		last = b.HostTime
	})
	tick := make([]float32, beat)
	copy(tick, []float32{0.1, 0.4, 0.8, 0.4, 0.1})
	// The loop is recorded from the player, and then has the left side to itself.
	channels := fmt.Sprintf("{'name':'A','nodes':[{'type':'player','params':{'file':%q,'loop':true}},{'type':'looper','params':{'bars':1}},<watch>]}",
		WriteWAV(t, t.TempDir(), "tick.wav", rate, tick))
	g := newGig(t, channels, rigOptions{block: 1024, types: []*nodes.Type{watcher}}, 120, 100e-6, 2*time.Millisecond)
	g.do("play").run(3 * rate)
	g.do("press A/2/record").run(5 * rate)
	for range 360 {
		g.heard = g.heard[:0]
		g.run(10 * rate)
	}
	for _, silenced := range []string{"1", "2"} {
		g.do("set A/" + silenced + "/gain_db -inf").run(rate / 10)
		clicks := g.wantOnTheGrid(2*rate, time.Millisecond)
		t.Logf("without node %s, the last click is %v off", silenced, g.off(clicks[len(clicks)-1], 1))
		g.do("undo")
	}
	if back > 0 || tempos > 0 {
		t.Errorf("host time went back %d times, and %d blocks had another tempo", back, tempos)
	}
}

// clockRig has a cable, as on JACK, and keeps what leaves by it.
type clockRig struct {
	*rig
	sent []string // all but ticks
	tick []int
	due  []midi.Event // with frames from the beginning
}

func newClockRig(t *testing.T, channels string, block int, sync control.Sync) *clockRig {
	r := &clockRig{rig: newRig(t, channels, rigOptions{block: block})}
	r.cable = midi.NewCable()
	var start nodes.Frames
	r.clock = func(frame nodes.Frames) latencycomp.HostTime {
		for _, e := range r.cable.Out {
			if at := int(start) + int(e.Frame); e.Status == midi.ClockTick {
				r.tick = append(r.tick, at)
			} else {
				r.sent = append(r.sent, fmt.Sprintf("%X %d at %d", e.Status, e.Data1, at))
			}
		}
		r.cable.In.Clear()
		r.cable.Out.Clear()
		for start = frame; len(r.due) > 0 && int(r.due[0].Frame) < int(frame)+block; r.due = r.due[1:] {
			r.due[0].Frame -= int32(frame)
			r.cable.In.Add(r.due[0])
		}
		return latencycomp.HostTime(r.Device.Rate.Duration(frame))
	}
	OK(t, r.Sync.Set(sync))
	return r
}

func TestMIDIClockIsSentOnItsFrames(t *testing.T) {
	for _, tempo := range []float64{120, 103} {
		r := newClockRig(t, "{'name':'A','nodes':[<impulse>,D(500)]}", 1024, control.Sync{ClockOut: map[string]float64{"virtual": 2}})
		r.do(fmt.Sprint("tempo ", tempo)).run(10240)
		r.do("play").run(60 * 1024 * 47)
		first := 10240 + 500 + 96
		ticks := r.tick[slices.Index(r.tick, first):]
		for i, at := range ticks {
			if due := float64(first) + float64(i)*rate*60/24/tempo; math.Abs(float64(at)-due) > 0.501 {
				t.Fatalf("tick %d is at %d, not %g", i, at, due)
			}
		}
		if Hits(r.heard)[first-96] == 0 || len(ticks) < int(tempo)*24 || len(ticks) == len(r.tick) || r.sent[0] != fmt.Sprint("FA 0 at ", first) {
			t.Errorf("%d ticks of %d, and %v", len(ticks), len(r.tick), r.sent)
		}
	}
}

func TestMIDIClockStopsContinuesAndRewinds(t *testing.T) {
	r := newClockRig(t, "", 1000, control.Sync{ClockOut: map[string]float64{"virtual": 0}})
	for _, command := range []string{"play", "stop", "play", "rewind", "stop"} {
		r.do(command).run(20000)
	}
	want := []string{"FA 0 at 0", "FC 0 at 20000", "F2 4 at 40000", "FB 0 at 44000", "FC 0 at 60000", "FA 0 at 60000", "FC 0 at 80000"}
	if !slices.Equal(r.sent, want) {
		t.Errorf("sent %q", r.sent)
	}
	early := newClockRig(t, "", 1000, control.Sync{ClockOut: map[string]float64{"virtual": -25}})
	if early.do("play").run(5000); !slices.Equal(early.tick, []int{0, 0, 800, 1800, 2800, 3800}) {
		t.Errorf("25 ms early, ticks are at %v", early.tick)
	}
}

func (r *clockRig) plan(status byte, frame float64) {
	r.due = append(r.due, midi.Event{MIDI: nodes.MIDI{Frame: int32(frame), Status: status}})
}

func TestAJitteryMIDIClockIsFollowedThroughAJump(t *testing.T) {
	for seed := range uint64(20) {
		r := newClockRig(t, "{'name':'A','nodes':[<click>]}", 128, control.Sync{Source: control.MIDIClock})
		random, at := rand.New(rand.NewPCG(seed, 0)), 1000.0
		var beats []float64
		for i := range 30 * 24 {
			if i == 2*24 {
				r.plan(midi.ClockStart, at-100)
			}
			if r.plan(midi.ClockTick, at+(2*random.Float64()-1)*rate/1000); i%24 == 0 {
				beats = append(beats, at)
			}
			at += map[bool]float64{true: 1000, false: 4000.0 / 3}[i < 14*24]
		}
		r.plan(midi.ClockStop, at)
		r.do("tempo 77")
		for int(r.Frame) < int(at)+1000 {
			r.run(128)
			want := map[bool]nodes.Tempo{true: 120, false: 90}[float64(r.Frame) < beats[14]]
			if settled := float64(r.Frame) > beats[2] && (want == 120 || float64(r.Frame) > beats[16]); settled && math.Abs(float64(r.Status().Tempo-want)) > 0.5 {
				t.Fatalf("seed %d: %g BPM at frame %d", seed, r.Status().Tempo, r.Frame)
			}
		}
		clicks := Onsets(r.heard, 0.1, 5000)
		if len(clicks) < 28 || r.Status().Playing || r.Status().Source != control.MIDIClock {
			t.Fatalf("seed %d: %d clicks, and then %+v", seed, len(clicks), r.Status())
		}
		// A message on the cable was played one block and a millisecond before.
		for i, click := range clicks[1:28] {
			if off := float64(click) - beats[i+3] + 128 + 48; math.Abs(off) > 48 && i+3 != 15 {
				t.Errorf("seed %d: click %d is %g frames off", seed, i+1, off)
			}
		}
	}
}

func TestMIDIClockContinuesFromASongPosition(t *testing.T) {
	r := newClockRig(t, "", 128, control.Sync{Source: control.MIDIClock})
	for i := range 48 {
		if at := float64(1000 * i); i == 24 {
			r.due = append(r.due, midi.Event{MIDI: nodes.MIDI{Frame: int32(at - 200), Status: midi.SongPosition, Data1: 4, Data2: 1}})
			r.plan(midi.ClockContinue, at-100)
		}
		r.plan(midi.ClockTick, float64(1000*i))
	}
	if r.run(48000); math.Abs(float64(r.Status().Beat)-34) > 0.01 || !r.Status().Playing {
		t.Errorf("%+v", r.Status())
	}
	if r.run(48000); math.Abs(float64(r.Status().Beat)-36) > 0.01 {
		t.Errorf("with the clock gone, it has played on to %g", r.Status().Beat)
	}
}

func TestFollowingAndSendingAllocateNothing(t *testing.T) {
	r := newClockRig(t, "{'name':'A','nodes':[<sine>]}", 128, control.Sync{Source: control.MIDIClock, ClockOut: map[string]float64{"virtual": 0}})
	wantNoGarbage(t, r.rig)
	g := newGig(t, "{'name':'A','nodes':[<sine>]}", rigOptions{}, 120, 0, 0)
	wantNoGarbage(t, g.rig)
}
