package engine

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"tutti/assets"
	"tutti/engine/control"
	"tutti/engine/session"
	"tutti/internal/dsp"
	. "tutti/internal/testkit"
	"tutti/nodes"
	"tutti/nodes/builtin"
)

func demo(t testing.TB) *session.Document {
	t.Helper()
	doc, err := session.Open(File(t, t.TempDir(), "demo.json", string(assets.Demo())), testCatalog())
	OK(t, err)
	return doc
}

func TestTheDemoRendersTheSameAtAnyBlock(t *testing.T) {
	want := renderOf(t, demo(t), testCatalog(), Rendering{Seconds: 2.5})
	if peak := dsp.Peak(want); len(want) != 120000 || peak < 0.25 || peak > 0.9 || Onsets(want, 0.01, rate)[0] > 10 {
		t.Fatalf("%d frames, with a peak of %g", len(want), peak)
	}
	for block, most := range map[int]float32{128: 0, 1: 1e-5, 1000: 1e-5} {
		if d := Difference(want, renderOf(t, demo(t), testCatalog(), Rendering{Seconds: 2.5, Block: block})); d > most {
			t.Errorf("blocks of %d differ by %g", block, d)
		}
	}
}

func TestARenderTrimsLatencyUnlessUncompensated(t *testing.T) {
	dir := t.TempDir()
	doc := open(t, dir, "{'name':'A/1','nodes':[<impulse>]}, {'name':'B','live':true,'gain_db':-144,'nodes':[<impulse>,D(9000)],'sends':[{'to':'Master','pre':true}]}", testCatalog())
	wantHits(t, renderOf(t, doc, testCatalog(), Rendering{Seconds: 0.01, Stems: filepath.Join(dir, "stems")}), map[int]float32{0: 0.5})
	for name, want := range map[string]map[int]float32{"A_1": {0: 0.25}, "B": nil, "Master": {0: 0.5}} {
		stem := ReadAudio(t, filepath.Join(dir, "stems", name+".wav"))[0]
		if wantHits(t, stem, want); len(stem) != 480 {
			t.Errorf("stem %s has %d frames", name, len(stem))
		}
	}
	wantHits(t, renderOf(t, doc, testCatalog(), Rendering{Seconds: 1, Uncompensated: true}), map[int]float32{0: 0.25, 9000: 0.25})
	wantHits(t, renderOf(t, doc, testCatalog(), Rendering{Seconds: 1, Stopped: true}), nil)
}

func TestAScriptActsAtTheNextBlockBoundary(t *testing.T) {
	dir, printed := t.TempDir(), &bytes.Buffer{}
	doc := open(t, dir, "{'name':'My guitar','nodes':[<impulse>,D(100)]}", testCatalog())
	script := File(t, dir, "s.txt", "\uFEFF0.5 rewind\r\n# a remark\r\n\r\n0.01 record\r\n0.25 set My guitar/gain_db -144\r\n0.3 undo\r\n0.9 status\r\n")
	out := renderOf(t, doc, testCatalog(), Rendering{Seconds: 1, Stopped: true, Script: script, Results: printed})
	wantHits(t, out, map[int]float32{512: 0.25, 24064: 0.25})
	if take := ReadAudio(t, filepath.Join(dir, "takes", "001-Master.wav"))[0]; !slices.Equal(take, out[512:]) {
		t.Errorf("the take has %d frames", len(take))
	}
	if !strings.Contains(printed.String(), `"recording":true`) {
		t.Errorf("status printed %q", printed)
	}
}

func TestAFailedRenderLeavesTheOldFile(t *testing.T) {
	dir := t.TempDir()
	old := WriteWAV(t, dir, "old.wav", rate, []float32{0.5})
	for cause, c := range map[string]struct {
		channels string
		Rendering
	}{
		`test.json: channel "A", node 1: unknown type "revreb" (did you mean "reverb"?)`: {"{'name':'A','nodes':[<revreb>]}", Rendering{}},

		"gone.wav: no such file":          {"{'name':'A','nodes':[{'type':'player','params':{'file':'gone.wav'}}]}", Rendering{}},
		"the render reads that file":      {"", Rendering{Input: old}},
		`a.txt, line 2: unknown channel`:  {"", Rendering{Script: File(t, dir, "a.txt", "0 play\n0.5 add Nobody eq")}},
		`b.txt, line 1: "soon play" is`:   {"", Rendering{Script: File(t, dir, "b.txt", "soon play")}},
		"rate: 5 is out of range":         {"", Rendering{Rate: 5}},
		"choose 16, 24 or 32":             {"", Rendering{Bits: 12}},
		"a round trip of at least one bl": {"", Rendering{Loopback: true}},
	} {
		c.Output, c.Seconds = old, 1
		Refused(t, Render(t.Context(), open(t, dir, c.channels, testCatalog()), testCatalog(), c.Rendering), cause)
	}
	wantHits(t, ReadAudio(t, old)[0], map[int]float32{0: 0.5})
	if entries, _ := os.ReadDir(dir); len(entries) != 4 {
		t.Errorf("it left litter: %v", entries)
	}
}

func TestASessionOpensTheSameAtAnotherRate(t *testing.T) {
	dir := t.TempDir()
	tone := WriteWAV(t, dir, "tone.wav", 44100, Sine(44100, 1000, 44100, 0.5))
	doc := open(t, dir, "{'name':'A','nodes':[{'type':'player','params':{'file':'tone.wav'}},<limiter>]}", testCatalog())
	for r, latency := range map[nodes.Rate]nodes.Frames{44100: 221, 48000: 240, 96000: 480} {
		n := int(r)
		out := renderOf(t, doc, testCatalog(), Rendering{Seconds: 1.5, Rate: r})
		if d := Difference(out[200:n-200], Sine(n, 1000, r, 0.5)[200:n-200]); d > 2e-5 || dsp.Peak(out[n+200:]) != 0 {
			t.Errorf("%d Hz: off by %g, or too long", r, d)
		}
		in := renderOf(t, open(t, t.TempDir(), "{'name':'A','nodes':[<input>]}", testCatalog()), testCatalog(), Rendering{Seconds: 1.5, Rate: r, Input: tone})
		if d := Difference(in, out); d > 1e-5 {
			t.Errorf("%d Hz: as the input, it is off by %g", r, d)
		}
		l, err := Latency(doc, testCatalog(), control.Audio{Rate: r})
		if OK(t, err); l.Total != latency {
			t.Errorf("%d Hz: a latency of %d", r, l.Total)
		}
	}
}

func TestDitherKeepsAToneBelowTheLastBit(t *testing.T) {
	dir := t.TempDir()
	WriteWAV(t, dir, "tone.wav", rate, Sine(rate, 1000, rate, 1e-5))
	doc := open(t, dir, "{'name':'A','nodes':[{'type':'player','params':{'file':'tone.wav'}}]}", testCatalog())
	for bits, name := range map[int]string{16: "16", 24: "24"} {
		out := renderOf(t, doc, testCatalog(), Rendering{Seconds: 1, Bits: bits})
		if got := strings.TrimSpace(Run(t, "sox", "--i", "-b", filepath.Join(dir, "out.wav"))); got != name || math.Abs(Level(out, 1000, rate)+100) > 0.5 || Level(out, 3000, rate) > -125 {
			t.Errorf("%s bits: the tone is at %.1f dB, and its third harmonic at %.1f", got, Level(out, 1000, rate), Level(out, 3000, rate))
		}
	}
}

func TestMeasureFindsTheTruth(t *testing.T) {
	for _, kind := range builtin.Catalog() {
		m, err := Measure(kind, kind.Defaults(), rate)
		switch kind.Name {
		case "insert":
			Refused(t, err, "ping")
		case "reverb", "delay", "chorus":
			if !m.Spread || !strings.Contains(m.Advice(), "no single delay") {
				t.Errorf("%+v, %v", m, err)
			}
		case "filter": // A low-pass really is a few frames late.
		default:
			if err != nil || m.Spread || m.Measured != m.Reported {
				t.Errorf("%+v, %v", m, err)
			}
		}
	}
	liar, _ := testCatalog().Lookup("latency")
	if m, _ := Measure(liar, nodes.Values{{Number: 100000}, {Number: 7}}, rate); m.Measured != 100000 || m.Reported != 7 {
		t.Errorf("%+v", m)
	}
}
