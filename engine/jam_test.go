package engine

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"testing"

	"tutti/assets"
	"tutti/engine/control"
	"tutti/engine/internal/command"
	"tutti/engine/session"
	"tutti/internal/dsp"
	. "tutti/internal/testkit"
	"tutti/nodes"
)

// playInto runs until a frame, with an impulse on the first input at each of some frames.
func (r *rig) playInto(until int, plucks ...int) *rig {
	r.Fit()
	for int(r.Frame) < until {
		n, start := min(until-int(r.Frame), r.block()), int(r.Frame)
		clear(r.In[0])
		for _, at := range plucks {
			if at >= start && at < start+n {
				r.In[0][at-start] = 0.25
			}
		}
		r.Step(n)
		r.heard = append(r.heard, r.Out[0][:n]...)
	}
	return r
}

func (r *rig) loopCaption(node string) string {
	answer, err := r.Do(control.Request{Words: []string{"view", node}})
	OK(r.t, err)
	var view nodes.View
	OK(r.t, json.Unmarshal(answer, &view))
	return view.Caption
}

// guitarRig follows the README up to the first tread, and leaves out the reverb, so that
// each note can be found.
func guitarRig(t *testing.T) *rig {
	r := newRig(t, "", rigOptions{block: 128, device: nodes.DeviceLatency{Input: 400, Output: 800}})
	doc, err := command.FromTemplate(assets.Templates()["guitar"], r.Types)
	OK(t, err)
	r.Doc = session.NewDocument(doc.Session(), r.Doc.Path(), r.Types)
	r.reload()
	r.do("set Guitar/mute off", "set Ambience/mute on", "set Drums/mute on", "learn Loop/1/record")
	return r.tread().playInto(1280)
}

func (r *rig) tread() *rig { return r.do("midi B0507F", "midi B05000") }

// wantNotesNear checks where a loop's notes begin, to within some frames.
func wantNotesNear(t *testing.T, heard []float32, within int, want ...int) {
	t.Helper()
	got := Onsets(heard, dsp.Peak(heard)/4, 2000)
	if !slices.EqualFunc(got, want, func(a, b int) bool { return max(a-b, b-a) <= within }) {
		t.Errorf("the notes are on %v, want %v", got, want)
	}
}

func TestTheFirstJamWithTheTransportStopped(t *testing.T) {
	const start, length, note = 12800, 8 * rate, 4800
	r := guitarRig(t).playInto(start)
	r.tread().playInto(start+length, start+note+400)
	r.tread().playInto(start + length + rate)
	if s := r.Status(); s.Tempo != 120 || !s.Playing || r.loopCaption("Loop/1") != "Bars: 4" {
		t.Fatalf("%s, %+v", r.loopCaption("Loop/1"), s)
	}
	first := int(r.Mixer.Status().Frame - r.Mixer.Status().Head.Position)
	r.do("record").playInto(first + 2*length + rate)
	// A script's message arrives at once, where a port's would have waited for LiveDelay.
	at := note + int(r.Mixer.Total()+r.Conditions().LiveDelay)
	wantNotesNear(t, r.heard[first:], 3, at, length+at, 2*length+at)

	r.do("set Drums/mute off").playInto(first + 2*length + 2*rate)
	if dsp.Peak(r.heard[first+2*length+rate:]) < 0.05 {
		t.Error("the drums have not joined in")
	}
	r.do("stop").playInto(int(r.Frame) + rate)
	if guitar, master := r.take("Guitar"), r.take("Master"); len(guitar) != len(master) || dsp.Peak(master) < 0.05 {
		t.Errorf("the takes have %d and %d frames", len(guitar), len(master))
	}
	doc, err := session.Open(r.do("set Drums/mute on", "save").Doc.Path(), r.Types)
	OK(t, err)
	wantNotesNear(t, renderOf(t, doc, testCatalog(), Rendering{Seconds: 1}), 3, at-int(r.Mixer.Total()))
}

func TestTheFirstJamWithTheTransportRunning(t *testing.T) {
	const oneBar = 2.4 * rate
	for _, second := range []float64{11.95, 12.05} {
		r := guitarRig(t).do("play")
		start := int(r.Frame)
		played := start + oneBar + 28800 + int(r.Mixer.Total()) + 1200
		r.playInto(start + oneBar).tread()
		r.playInto(start+int(second*rate), played).tread()
		r.playInto(start + 7*oneBar)
		if caption := r.loopCaption("Loop/1"); caption != "Bars: 4" || r.Status().Tempo != 100 {
			t.Errorf("after a tread at %g s the looper says %q", second, caption)
		}
		wantNotesNear(t, r.heard[start+5*oneBar:], 3, 28800+int(r.Mixer.Total()))
	}
}

// beatCue plays one frame on each beat.
func beatCue() *nodes.Type {
	return source("beats", func(_ *scripted, b *nodes.Block, i int) float32 {
		if s := b.Sync.After(nodes.Frames(i)); s.Playing && s.FramesUntil(nodes.Beats(math.Round(float64(s.Beat)))) == 0 {
			return 0.25
		}
		return 0
	})
}

// bandRig has a player who plays each beat as they hear it, into a looper of two bars.
func bandRig(t *testing.T, loop string) *rig {
	return newRig(t, "{'name':'Cue','device':'3','nodes':[<beats>]}, {'name':'Slow','nodes':[D(0)]},"+
		"{'name':'Loop',"+loop+"'nodes':[{'type':'input','params':{'channels':'3'}},D(40),{'type':'looper','params':{'bars':2}}]}",
		rigOptions{block: 128, device: nodes.DeviceLatency{Input: 800, Output: 1600}, loopback: true, types: []*nodes.Type{beatCue()}})
}

func TestAFirstPassStaysOnTheBeatThroughAChangeOfTempoOrLatency(t *testing.T) {
	for _, live := range []string{"", "'live':true,"} {
		for _, c := range []struct {
			before, change string
			perBeat        int
		}{
			{"tempo 120", "tempo 100", 28800},
			{"tempo 120", "tempo 160", 18000},
			{"tempo 120", "set Slow/1/frames 4800", beat},
			{"set Slow/1/frames 4800", "set Slow/1/frames 0", beat},
		} {
			t.Run(fmt.Sprint(live, c.change), func(t *testing.T) {
				r := bandRig(t, live).do(c.before, "play").press("record")
				r.run(1.2 * rate)
				r.do(c.change).run(4.5 * rate)
				r.do("set Cue/mute on", "stop", "rewind").run(rate / 4)
				out := r.do("play").run(9 * c.perBeat)[c.perBeat/2+int(r.Mixer.Total()):]
				var want []int
				for i := range 8 {
					want = append(want, i*c.perBeat+c.perBeat/2)
				}
				wantNotesNear(t, out[:8*c.perBeat], 1, want...)
			})
		}
	}
}

func TestALoopsDownbeatIsWholeAfterACountIn(t *testing.T) {
	for _, stopAt := range []int{3*bar + beat, 0} {
		r := bandRig(t, "").do("play")
		r.runTo(bar - 1000).press("record").runTo(3*bar + beat)
		r.do("set Cue/mute on", "stop", "set count_in 1")
		if stopAt == 0 {
			r.do("rewind")
		}
		r.run(beat)
		wantHits(t, r.do("play").run(bar+beat), map[int]float32{bar + int(r.Mixer.Total()): 0.25})
	}
}

func TestAPressDuringACountInRecordsFromWhereThatLeads(t *testing.T) {
	r := bandRig(t, "").do("play")
	r.run(5 * bar)
	r.do("stop", "set count_in 1", "play").run(beat)
	r.press("record").run(2*bar + 2*beat)
	if caption := r.loopCaption("Loop/3"); caption != "Recording" {
		t.Errorf("a beat before its end, the looper says %q", caption)
	}
	r.run(2 * beat)
	if caption := r.loopCaption("Loop/3"); caption != "Bars: 2" {
		t.Errorf("a beat after, it says %q", caption)
	}
}

func TestASaveDuringAnOverdubHasWhatWasPlayed(t *testing.T) {
	r := bandRig(t, "").do("play").press("record")
	r.runTo(2*bar - 1000).press("overdub").runTo(3*bar + 2*beat + beat/2)
	doc, err := session.Open(r.do("save").Doc.Path(), r.Types)
	OK(t, err)
	want := map[int]float32{7 * beat: 0.25}
	for i := range 7 {
		want[i*beat] = 0.5
	}
	wantHits(t, renderOf(t, doc, testCatalog(beatCue()), Rendering{Seconds: 3.9}), want)
}

func TestNothingThatIsDoneToALoopMakesItClick(t *testing.T) {
	r := loopRig(t, "<tone>", "", 128).do("set Loop/3/bars 1", "play")
	r.runTo(bar - 1000).press("record").runTo(bar + 2*beat).do("tempo 110").run(bar)
	r.do("set Cue/mute on", "set Loop/3/quantize beat").run(beat)
	for _, line := range []string{
		"press Loop/3/stop", "press Loop/3/restart", "press Loop/3/restart", "set Loop/3/reverse on", "press Loop/3/multiply",
		"set Loop/3/half_speed on", "press Loop/3/undo", "press Loop/3/redo", "set Loop/3/reverse off",
	} {
		from := len(r.heard) - 1
		r.do(line).run(2*beat + 5000)
		if step := Steepest(r.heard[from:]); step > 1.0/240 {
			t.Errorf("after %q the loop steps by %g", line, step)
		}
	}
}
