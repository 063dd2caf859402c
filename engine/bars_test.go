package engine

import (
	"fmt"
	"slices"
	"testing"

	"tutti/internal/dsp"
	. "tutti/internal/testkit"
	"tutti/nodes"
)

// The first sample of a click is its level.
const (
	downbeatClick = 0.5
	groupClick    = 0.425
	plainClick    = 0.35
)

// clickLevels returns the level of each click, and checks that they are evenly spaced.
func clickLevels(t *testing.T, heard []float32, spacing int) (levels []float32) {
	t.Helper()
	for i, at := range Onsets(heard, 1e-30, 5000) {
		if at != i*spacing {
			t.Errorf("click %d is on frame %d, want %d", i, at, i*spacing)
		}
		levels = append(levels, heard[at])
	}
	return levels
}

func TestAChangeOfMetreLeavesEveryBarWhole(t *testing.T) {
	for _, block := range []int{64, 777} {
		r := newRig(t, "{'name':'Click','nodes':[<click>]}", rigOptions{block: block})
		r.do("play").run(2.2 * rate)
		r.do("set metre 3/4").run(15*beat - 2.2*rate)
		const one, more = downbeatClick, plainClick
		want := []float32{one, more, more, more, one, more, more, more, one, more, more, one, more, more, one}
		if got := clickLevels(t, r.heard, beat); !slices.Equal(got, want) {
			t.Errorf("blocks of %d: the clicks are %v", block, got)
		}
	}
}

func TestTheDrumsBeginEachBarOfAnOddMetre(t *testing.T) {
	r := newRig(t, "{'name':'D','nodes':[<drums>]}", rigOptions{block: 333})
	r.do("preset D/1 Empty", "set D/1/rim X...............", "set metre 7/8", "play").run(beat)
	r.do("set metre 4/4").run(9 * beat)
	if got := Onsets(r.heard, 1e-9, 5000); !slices.Equal(got, []int{1, 3.5*beat + 1, 7.5*beat + 1}) {
		t.Errorf("the rim sounds on %v", got)
	}
}

func TestACompoundMetreClicksAndCountsInByThrees(t *testing.T) {
	r := newRig(t, "{'name':'Click','nodes':[<click>]}", rigOptions{})
	r.do("set metre 6/8", "set count_in 1", "play").run(6 * beat)
	bar := []float32{downbeatClick, plainClick, plainClick, groupClick, plainClick, plainClick}
	if got := clickLevels(t, r.heard, beat/2); !slices.Equal(got, slices.Concat(bar, bar)) {
		t.Errorf("the clicks are %v", got)
	}
}

func TestTheDownbeatAfterACountInIsWhole(t *testing.T) {
	hit := make([]float32, 4*rate)
	for i := range 240 {
		hit[2*rate+i] = 0.5
	}
	resume := func(file []float32, beats, block int) []float32 {
		r := newRig(t, "{'name':'P','nodes':[<player>]}", rigOptions{block: block})
		r.do("set P/1/file "+WriteWAV(t, r.dir, "file.wav", rate, file), fmt.Sprint("set P/1/beats ", beats), "play").run(3.2 * rate)
		r.do("stop", "set count_in 1").run(rate)
		return r.do("play").run(5 * beat)
	}
	for beats, block := range map[int]int{0: 128, 8: 777} {
		if out := resume(hit, beats, block); !slices.Equal(out[4*beat:], hit[2*rate:][:beat]) || dsp.Peak(out[:4*beat]) != 0 {
			t.Errorf("beats %d: the hit peaks at %g, and begins with %g", beats, dsp.Peak(out), out[4*beat])
		}
		wantSmooth(t, resume(Sine(4*rate, 47.125, rate, 0.25), beats, block))
	}
}

func TestTapTempoForgivesASlip(t *testing.T) {
	for _, c := range []struct {
		millis []int
		want   nodes.Tempo
	}{
		{[]int{0, 500, 1000, 2000}, 120},
		{[]int{0, 500, 1000, 1040, 1500}, 120},
		{[]int{0, 30, 500}, 120},
		{[]int{0, 1000, 1500, 2000}, 120},
		{[]int{0, 400, 800, 2000, 2400}, 150},
		{[]int{0, 500, 1000, 2000, 3000}, 60},
		{[]int{0, 500, 1000, 1750, 2500}, 80},
	} {
		r := newRig(t, "{'name':'A'}", rigOptions{block: 48}).do("tempo 90")
		for _, at := range c.millis {
			r.run(48 + at*48 - int(r.Frame))
			r.do("tap")
		}
		if got := r.Status().Tempo; got != c.want {
			t.Errorf("taps at %v ms give %g, want %g", c.millis, got, c.want)
		}
	}
}

// barLines plays one frame on each bar line, as high as the bar's number.
func barLines() *nodes.Type {
	return source("barlines", func(_ *scripted, b *nodes.Block, i int) float32 {
		s := b.Sync.After(nodes.Frames(i))
		if line := s.NextBar(); s.Playing && s.FramesUntil(line.Beat) == 0 {
			return float32(line.Bar+1) / 16
		}
		return 0
	})
}

func TestANodeInAnotherProcessHasTheSameBars(t *testing.T) {
	r := newRig(t, "{'name':'A','nodes':[D(500),{'type':'click','isolate':true},<barlines>]}", rigOptions{block: 1000, types: []*nodes.Type{barLines()}})
	r.do("play").run(beat)
	r.do("set metre 3/4").run(8 * beat)
	for line, at := range []int{0, 4 * beat, 7 * beat} {
		if got, want := r.heard[at+500], downbeatClick+float32(line+1)/16; got != want {
			t.Errorf("bar %d begins with %g, want %g", line+1, got, want)
		}
	}
}

func TestALoopedMIDIFileBeginsOnTheBarsOfANewMetre(t *testing.T) {
	r := newRig(t, "{'name':'A','nodes':[{'type':'midiplayer','params':{'loop':true}},<tick>]}", rigOptions{block: 500})
	const oneNote = "MThd\x00\x00\x00\x06\x00\x00\x00\x01\x00\x60MTrk\x00\x00\x00\x0C\x00\x90\x40\x40\x60\x80\x40\x00\x00\xFF\x2F\x00"
	r.do("set A/1/file "+File(t, r.dir, "one.mid", oneNote), "play").run(beat)
	r.do("set metre 3/4").run(10 * beat)
	wantHits(t, r.heard, map[int]float32{0: 0.25, 4 * beat: 0.25, 7 * beat: 0.25, 10 * beat: 0.25})
}

func TestTheTremoloStaysOnTheBeatAfterAnOddBar(t *testing.T) {
	r := newRig(t, "{'name':'A','nodes':[<dc>,<tremolo>]}", rigOptions{})
	r.do("set A/2/division 1/4", "set metre 7/8", "play").run(beat)
	r.do("set metre 4/4").run(5 * beat)
	if on, off := r.heard[4.5*beat], r.heard[5*beat]; on != 0.25 || off >= on {
		t.Errorf("it is at %g on the beat, and at %g between two", on, off)
	}
}
