package engine

import (
	"math"
	"slices"
	"strings"
	"testing"

	"tutti/internal/dsp"
	. "tutti/internal/testkit"
	"tutti/nodes"
)

func TestAFaderRampsTheSameAtAnyBlockSize(t *testing.T) {
	var first []float32
	for _, block := range []int{1, 64, 333, 4096} {
		r := newRig(t, "{'name':'A','gain_db':-144,'nodes':[<dc>]}", rigOptions{block: block})
		wantHits(t, r.run(100), nil)
		ramp := r.do("set A/gain_db 0").run(4096)
		if length := slices.Index(ramp, 0.25); length < 240 || length > 2400 {
			t.Errorf("blocks of %d: the ramp takes %d frames", block, length)
		}
		if first == nil {
			first = ramp
		} else if !slices.Equal(ramp, first) {
			t.Errorf("blocks of %d ramp differently", block)
		}
		wantSmooth(t, r.heard)
	}
}

func TestNoEditStepsAndEachUndoes(t *testing.T) {
	const channels = `{'name':'A','nodes':[<sine>,{'type':'utility','params':{'gain_db':-6}},D(300),<dc>],'sends':[{'to':'Bus','gain_db':-6}]},
		{'name':'Bus','nodes':[<limiter>]}, {'name':'B','gain_db':-6,'nodes':[<sine>,<compressor>]}`
	for _, edit := range []string{
		"set A/gain_db -20", "set A/pan 1", "set A/mute true", "set B/solo true", "set A/live true", "set A/output Bus",
		"set A/device 1/2", "set A/send1/pre true", "set A/send1/to B", "set A/2/bypass true", "set A/3/bypass true",
		"set A/2/invert true", "set A/3/frames 20000", "set A/3/latency 0", "set Bus/1/lookahead_ms 50", "set B/2/sidechain Bus",
		"add A spectral", "add A drive", "add B dc", "add Master limiter", "remove A/1", "remove A/3", "remove A/send1",
		"remove Bus", "remove A", "move A/1 4", "move A/3 1", "move A 3", "copy A", "send B Bus", "reload A/3", "preset Bus/1 Safety",
	} {
		t.Run(edit, func(t *testing.T) {
			r := newRig(t, channels, rigOptions{})
			before, parts := r.Doc.Session(), len(r.Mixer.Meters(nil))
			r.run(3001)
			r.do(edit).run(30001)
			r.do("undo").run(30001)
			r.do("redo").run(100) // in the middle of the fade
			r.do("undo").run(30001)
			wantSmooth(t, r.heard[1000:])
			if r.Doc.Session() != before || r.Mixer.Total() != 540 || len(r.Mixer.Meters(nil)) != parts {
				t.Errorf("undo left a total of %d, and %d meters of %d", r.Mixer.Total(), len(r.Mixer.Meters(nil)), parts)
			}
		})
	}
}

func TestARouteCanBeTurnedRoundAtOnce(t *testing.T) {
	r := newRig(t, "{'name':'A','output':'B','nodes':[<dc>]}, {'name':'B','gain_db':-6.0206}", rigOptions{})
	r.run(1000)
	out := r.do("set A/output Master", "set B/output A").run(3000)
	wantSmooth(t, r.heard)
	if path := r.Latency().Paths[1].Name(); out[2999] != 0.25 || path != "B → A → Master" {
		t.Errorf("ends at %g, by way of %s", out[2999], path)
	}
}

func TestATailSurvivesEditsElsewhere(t *testing.T) {
	const channels = "{'name':'A','nodes':[<impulse>,<reverb>,<delay>]}, {'name':'B'}"
	want := newRig(t, channels, rigOptions{}).do("play").run(rate)
	r := newRig(t, channels, rigOptions{}).do("play")
	for _, edit := range []string{"add B chorus", "channel C", "set A/name Renamed", "move B 1", "remove B", "undo"} {
		r.run(rate / 8)
		r.do(edit)
	}
	if r.run(rate / 4); Difference(r.heard, want) != 0 || dsp.Peak(want[rate-2000:]) == 0 {
		t.Errorf("the tail differs by %g", Difference(r.heard, want))
	}
}

func TestSendsPanMuteAndSolo(t *testing.T) {
	const channels = `{'name':'A','nodes':[<dc>],'sends':[{'to':'Bus'}]}, {'name':'Bus','nodes':[{'type':'utility','params':{'gain_db':20}}]},
		{'name':'B','gain_db':20,'nodes':[<dc>,{'type':'utility','params':{'gain_db':20}}]}`
	// A gives 1 directly and 10 through the bus; B gives 100.
	for edits, want := range map[string]float64{
		"set A/pan 0":                            111,
		"set A/pan 0.5":                          105.5,
		"set A/pan 1":                            100,
		"set A/gain_db -inf;set A/send1/pre on":  110,
		"set A/mute on;set A/send1/pre on":       100,
		"set A/solo on":                          11,
		"set Bus/solo on":                        10,
		"set B/solo on":                          100,
		"set B/solo on;set Bus/solo on":          110,
		"set Master/solo on":                     111,
		"set A/solo on;set Master/mute on":       0,
		"set Bus/1/bypass on;set B/2/bypass yes": 12,
	} {
		r := newRig(t, channels, rigOptions{}).do(strings.Split(edits, ";")...)
		if got := 4 * float64(r.run(1)[0]); math.Abs(got-want) > 1e-3 {
			t.Errorf("%s: %g, want %g", edits, got, want)
		}
	}
}

func TestAFailingNodeIsBypassedAndFlagged(t *testing.T) {
	for fault, fail := range map[string]func(*nodes.Block){
		"crashed": func(b *nodes.Block) { b.Audio[0][b.Len()] = 0 },
		"NaN":     func(b *nodes.Block) { b.Audio[1][7] = float32(math.NaN()) },
		"Inf":     func(b *nodes.Block) { b.Audio[0][0] = float32(math.Inf(-1)) },
	} {
		bad := nodeType("bad", func(n *scripted, b *nodes.Block) {
			if dsp.Scale(b.Audio[0], 2); n.frame > 1000 {
				fail(b)
			}
		})
		r := newRig(t, "{'name':'A','nodes':[<dc>,<bad>,<eq>]}", rigOptions{types: []*nodes.Type{bad}})
		out := r.run(3000)
		if wantSmooth(t, out); out[0] != 0.5 || out[2999] != 0.25 || !strings.Contains(r.warnings(), fault) {
			t.Errorf("%s: from %g to %g, with warnings %q", fault, out[0], out[2999], r.warnings())
		}
		if out := r.do("reload A/2").run(900); out[899] != 0.5 {
			t.Errorf("%s: %g after a reload", fault, out[899])
		}
	}
}

func TestARefusedEditChangesNothing(t *testing.T) {
	r := newRig(t, "{'name':'A','nodes':[<player>,D(1)],'sends':[{'to':'B'}]}, {'name':'B'}", rigOptions{})
	before := r.Doc.Session()
	for line, cause := range map[string]string{
		"set A/1/file nowhere.wav": "nowhere.wav: no such file",
		"import nowhere.wav":       "nowhere.wav: no such file",
		"set A/2/frames 480001":    "10 s at 48000 Hz",
		"set B/output A":           `"A" → "B" → "A"`,
		"undo":                     "nothing to undo",
		"pley":                     `did you mean "play"`,
		"play loud":                "usage: play",
	} {
		Refused(t, r.try(line), cause)
	}
	if r.Doc.Session() != before {
		t.Error("the session changed")
	}
}
