package engine

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"tutti/engine/session"
	"tutti/internal/dsp"
	. "tutti/internal/testkit"
	"tutti/nodes"
)

const bar = 4 * beat

// loopRig has a player who plays exactly what the cue channel gives them, and
// is heard 25 ms later. Only the looper reaches the first output.
func loopRig(t *testing.T, cue, looper string, block int) *rig {
	t.Helper()
	return newRig(t, "{'name':'Cue','device':'3','nodes':["+cue+"]}, {'name':'Slow','nodes':[D(700)]},"+
		"{'name':'Loop',"+looper+"'nodes':[{'type':'input','params':{'channels':'3'}},D(40),<looper>]}",
		rigOptions{block: block, device: nodes.DeviceLatency{Input: 400, Output: 800}, loopback: true, types: []*nodes.Type{everyBar(), tone()}})
}

func everyBar() *nodes.Type {
	return source("downbeat", func(_ *scripted, b *nodes.Block, i int) float32 {
		if s := b.Sync.After(nodes.Frames(i)); s.Playing && math.Abs(math.Remainder(float64(s.Beat), 4))*s.FramesPerBeat() < 0.5 {
			return 1.0 / 16
		}
		return 0
	})
}

// tone does not fit a bar, so a loop of it has a seam.
func tone() *nodes.Type {
	return source("tone", func(n *scripted, _ *nodes.Block, i int) float32 {
		return float32(0.25 * math.Sin(2*math.Pi*50.1*float64(n.frame+i)/rate+1))
	})
}

func (r *rig) press(button string) *rig { return r.do("press Loop/3/" + button) }

// runTo plays until a frame of the transport is heard, which started at 0.
func (r *rig) runTo(frame int) *rig {
	r.run(frame + int(r.Mixer.Total()+r.Device.Budget.Output) - int(r.Frame))
	return r
}

// barOf returns a bar of the first output.
func (r *rig) barOf(n int) []float32 {
	r.runTo((n+1)*bar + 100)
	return r.heard[n*bar+int(r.Mixer.Total()):][:bar]
}

func TestTenOverdubsLandOnOneFrame(t *testing.T) {
	for block, live := range map[int]string{64: "'live':true,", 1024: ""} {
		r := loopRig(t, "<downbeat>", live, block).do("play")
		r.runTo(bar - 9000).press("record")
		r.runTo(2*bar + 3000).press("overdub") // a little late, and straight on
		r.runTo(12*bar - 20000).press("overdub")
		r.runTo(12*bar + beat).do("set Cue/mute on")
		wantHits(t, r.barOf(13), map[int]float32{0: 11.0 / 16})
		wantHits(t, r.runTo(14*bar+beat).press("undo").barOf(15), map[int]float32{0: 1.0 / 16})
		wantHits(t, r.runTo(16*bar+beat).press("clear").barOf(17), nil)
		wantHits(t, r.runTo(18*bar+beat).press("undo").barOf(20), map[int]float32{0: 1.0 / 16})
	}
}

func TestOverdubsStayTightAtAnOddAndAChangedTempo(t *testing.T) {
	r := loopRig(t, "<downbeat>", "", 128).do("tempo 103", "set Loop/3/bars 1", "play").press("record")
	r.run(3 * rate)
	r.do("tempo 96").run(3 * rate)
	r.press("record").run(13 * rate)
	r.press("record").run(3 * rate)
	r.do("set Cue/mute on").run(rate)
	out := r.do("rewind").run(130000)[100000:]
	energy := func(s []float32) (sum float64) {
		for _, x := range s {
			sum += float64(x * x)
		}
		return sum
	}
	at := 20000 + int(r.Mixer.Total())
	if near := energy(out[at-1:at+2]) / energy(out); dsp.Peak(out) < 0.25 || near < 0.9 {
		t.Errorf("a peak of %g, with %.2f of the energy within a frame of the bar", dsp.Peak(out), near)
	}
}

func TestAToneOverdubbedAcrossTheSeamHasNoGapOrClick(t *testing.T) {
	r := loopRig(t, "<tone>", "", 128).do("set Loop/3/quantize beat", "play")
	r.runTo(bar - 1000).press("record").runTo(2*bar - 1000).press("record")
	r.runTo(2*bar + 3*beat - 1000).press("overdub").runTo(3*bar + beat - 1000).press("overdub")
	r.runTo(3*bar + 2*beat).do("set Cue/mute on").runTo(6 * bar)
	out := r.heard[4*bar:]
	wantSmooth(t, out)
	for at := 0; at < len(out)-500; at += 100 {
		if dsp.Peak(out[at:at+500]) < 0.1 {
			t.Fatalf("a gap at frame %d", at)
		}
	}
	// The second pass adds to the first before the seam, and half cancels it after.
	if seam := 5*bar + int(r.Mixer.Total()); dsp.Peak(r.heard[seam-2000:seam-500]) < 0.3 || dsp.Peak(r.heard[seam+500:seam+2000]) > 0.2 {
		t.Error("the overdub is not on both sides of the seam")
	}
}

func TestAFirstLoopSetsTheTempoAndStartsTheTransport(t *testing.T) {
	r := loopRig(t, "<tick>", "", 128)
	r.run(1280)
	// The foot and the first note fall together, and 230,400 frames later the foot again.
	r.do("note Cue 64 1").run(700 + 800)
	r.press("record").run(230400)
	r.press("record").run(3 * 230400)
	if s := r.Status(); s.Tempo != 100 || !s.Playing || !strings.Contains(s.DrivenBy, "Loop") {
		t.Fatalf("%+v", s)
	}
	start := int(r.Mixer.Status().Frame-r.Mixer.Status().Head.Position) + 700
	wantHits(t, r.heard[start-1000:], map[int]float32{1000: 0.25, 231400: 0.25, 461800: 0.25})
}

func TestRecordAndThenPlayLoopsFromTheFirstBar(t *testing.T) {
	r := loopRig(t, "<tick>", "", 128).do("set Loop/3/bars 2").press("record")
	r.run(bar)
	r.do("play").run(beat)
	r.do("note Cue 64 1").run(6*bar - beat)
	if wantHits(t, r.heard[3*bar+700:], map[int]float32{beat: 0.25, 2*bar + beat: 0.25}); r.Status().Tempo != 120 {
		t.Error("it has set the tempo")
	}
}

func TestALooperOnABusRemovesTheRoundTripToo(t *testing.T) {
	r := newRig(t, "{'name':'Cue','device':'3','nodes':[<downbeat>]}, {'name':'Slow','nodes':[D(700)]}, {'name':'Loop','live':true,'nodes':[<eq>,<eq>,<looper>]},"+
		"{'name':'Guitar','live':true,'output':'Loop','nodes':[{'type':'input','params':{'channels':'3'}},D(40)]}",
		rigOptions{device: nodes.DeviceLatency{Input: 400, Output: 800}, loopback: true, types: []*nodes.Type{everyBar()}}).do("play")
	r.runTo(bar - 9000).press("record").runTo(2*bar - 9000).press("record").runTo(2*bar + beat).do("set Cue/mute on")
	wantHits(t, r.barOf(3), map[int]float32{0: 1.0 / 16})
}

func TestKeepTheLastBars(t *testing.T) {
	r := loopRig(t, "<tick>", "", 128).do("set Loop/3/keep_bars 2", "play")
	for i := range 4 {
		r.run(i*bar + beat - int(r.Frame))
		r.do(fmt.Sprint("note Cue ", 16<<i-1, " 1"))
	}
	r.runTo(4*bar + 5000).press("keep")
	for i, key := range []float32{63, 127, 63} {
		wantHits(t, r.barOf(4+i), map[int]float32{beat: key / 256})
	}
}

func TestALoopIsSavedAndOutlivesItsLooper(t *testing.T) {
	r := loopRig(t, "<downbeat>", "", 128).do("set Loop/3/bars 1", "save", "play").press("record")
	r.runTo(bar + beat).do("set Cue/mute on")
	r.do("save").press("overdub").runTo(2*bar + beat).press("overdub").runTo(3*bar + beat)
	if !r.Status().Unsaved {
		t.Error("an overdub does not count as a change")
	}
	r.do("remove Loop/3").run(5000)
	wantHits(t, r.do("undo").barOf(4), map[int]float32{0: 1.0 / 16})

	doc, err := session.Open(r.do("save").Doc.Path(), r.Types)
	OK(t, err)
	wantHits(t, renderOf(t, doc, testCatalog(), Rendering{Seconds: 3}), map[int]float32{0: 1.0 / 16, bar: 1.0 / 16})
	if out := renderOf(t, doc, testCatalog(), Rendering{Seconds: 3, Rate: 96000}); out[2*bar] < 0.06 {
		t.Error("at another rate it is not on the bar")
	}
	files, _ := filepath.Glob(filepath.Join(r.dir, "test data", "*.wav"))
	if len(files) != 1 || strings.TrimSpace(Run(t, "sox", "--i", "-s", files[0])) != "96000" {
		t.Errorf("saved as %q", files)
	}
}

func TestTheLooperAllocatesNothingOnTheAudioThread(t *testing.T) {
	r := loopRig(t, "<tone>", "", 128).do("set Loop/3/quantize spot", "play")
	for _, button := range []string{"record", "overdub", "overdub", "keep", "undo", "clear"} {
		r.press(button).Fit()
		if n := testing.AllocsPerRun(1, func() {
			for range 100 {
				r.Mixer.Process(r.In, r.Out, 128, 0, nil)
			}
		}); n != 0 {
			t.Errorf("%s: %g allocations", button, n)
		}
		r.run(beat)
	}
}

func TestALoopIsForgottenWithItsLastUndoStep(t *testing.T) {
	r := newRig(t, "{'name':'A','nodes':[<looper>,<looper>]}", rigOptions{})
	first := r.Doc.Session().Channels[0].Nodes[0].ID
	r.do("remove A/1").run(128)
	if _, kept := r.Mixer.Nodes.Stash[first]; !kept {
		t.Fatal("undo could not bring it back")
	}
	for range 1000 {
		r.do("tempo 100")
	}
	r.do("remove A/1").run(128)
	if _, kept := r.Mixer.Nodes.Stash[first]; kept || len(r.Mixer.Nodes.Stash) != 1 {
		t.Errorf("the stash has %v", r.Mixer.Nodes.Stash)
	}
}
