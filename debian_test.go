package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"

	"tutti/engine/control"
	"tutti/internal/dsp"
	. "tutti/internal/testkit"
	"tutti/nodes"
)

// These tests use the plugins in Debian's packages.

const (
	lsp = "lv2:http://lsp-plug.in/plugins/lv2/"
	swh = "lv2:http://plugin.org.uk/swh-plugins/"
	x42 = "lv2:http://gareus.org/oss/lv2/"
)

var maximizers = []string{"lv2:urn:zamaudio:ZaMaximX2", "clap:com.zamaudio.ZaMaximX2", "vst3:2046504473616C6332584D5A00000000"}

// usePlugins lets a test see them, after [Home].
func usePlugins(t testing.TB) {
	t.Helper()
	NeedFiles(t, "/usr/lib/clap/ZaMaximX2.clap")
	for _, bundle := range []string{"fil4", "lsp-plugins", "calf", "dj_eq-swh", "mda", "DragonflyHallReverb"} {
		NeedFiles(t, "/usr/lib/lv2/"+bundle+".lv2")
	}
	for _, format := range []string{"lv2", "clap", "vst3"} {
		t.Setenv(strings.ToUpper(format)+"_PATH", "/usr/lib/"+format)
	}
}

func playing(t testing.TB, dir string, signal []float32) string {
	return fmt.Sprintf("{'type':'player','params':{'file':%q}}", WriteWAV(t, dir, "signal.wav", 48000, signal))
}

func TestOnePluginInThreeFormatsGivesTheSameAudioInLine(t *testing.T) {
	home := Home(t)
	usePlugins(t)
	var first []float32
	for i, kind := range maximizers {
		threshold := map[bool]string{true: "thresh", false: "threshold"}[i == 0]
		session := sessionWith(t, home, "{'name':'A','nodes':["+playing(t, home, Noise(24000, 0.9, 1))+",{'type':'"+kind+"','params':{'"+threshold+"':-15}}]}")
		heard := render(t, session, "--seconds", "0.5")[0]
		if first == nil {
			first = heard
		}
		if !slices.Equal(heard, first) || Difference(heard, Noise(24000, 0.9, 1)) < 0.05 {
			t.Errorf("%s differs by %g", kind, Difference(heard, first))
		}
		source := impulses(t, home, 1000)
		heard = render(t, sessionWith(t, home, "{'name':'Dry','nodes':["+source+"]},{'name':'A','nodes':["+source+",{'type':'"+kind+"'}]}"), "--seconds", "0.1")[0]
		if hits := Hits(heard); len(hits) != 1 || hits[1000] < 0.45 {
			t.Errorf("%s with a dry path: %.200s", kind, fmt.Sprint(hits))
		}
	}
}

func TestTurningALimitersLookAheadRealignsTheMix(t *testing.T) {
	home := Home(t)
	usePlugins(t)
	source := impulses(t, home, 4800, 48000)
	session := sessionWith(t, home, "{'name':'Dry','nodes':["+source+"]},{'name':'A','nodes':["+source+",{'type':'"+lsp+"limiter_stereo','params':{'alr':0}}]}")
	heard := render(t, session, "--seconds", "1.1", "--script", File(t, home, "script", "0.5 set A/2/lk 15"))[0]
	if at := Onsets(heard, 1e-3, 0); !slices.Equal(at, []int{4800, 48000 + 720 - 240}) || heard[at[1]] < 0.45 {
		t.Errorf("sound at %v", at)
	}
}

func TestPluginsOfAllFormatsShareAProcessAndSoundTheSame(t *testing.T) {
	home := Home(t)
	usePlugins(t)
	chain := func(apart bool) string {
		all := playing(t, home, Noise(24000, 0.9, 1))
		for _, kind := range append([]string{x42 + "fil4#stereo", x42 + "dpl#stereo", swh + "amp"}, maximizers...) {
			all += fmt.Sprintf(",{'type':'%s','isolate':%t}", kind, apart)
		}
		return sessionWith(t, home, "{'name':'A','nodes':["+all+"]}")
	}
	script := File(t, home, "script", "0.1 set A/4/gain -6\n0.2 set A/3/bypass on\n0.3 remove A/5\n")
	inside, apart := render(t, chain(false), "--seconds", "0.5", "--script", script)[0], render(t, chain(true), "--seconds", "0.5", "--script", script)[0]
	if !slices.Equal(inside, apart) || dsp.Peak(apart) < 0.1 {
		t.Errorf("they differ by %g", Difference(inside, apart))
	}
	engine := startEngine(t, chain(true))
	statusIs(t, "they play", func(s control.Status) bool { return s.Latency > 64 })
	children := Children(engine.Process.Pid)
	if len(children) != 1 {
		t.Fatalf("they have %d processes", len(children))
	}
	OK(t, syscall.Kill(children[0], syscall.SIGKILL))
	statusIs(t, "they are flagged", warned("shared its process"))
	Eventually(t, "each has its own", func() bool { return len(Children(engine.Process.Pid)) == 6 })
}

func TestAnLV2PluginsTextsOutsideASCIIArriveWhole(t *testing.T) {
	Home(t)
	usePlugins(t)
	for kind, text := range map[string]string{lsp + "comp_delay_mono": "°C", "lv2:http://calf.sourceforge.net/plugins/Emphasis": "75µs (FM)"} {
		listing, err := tutti("nodes", kind)
		OK(t, err)
		if !strings.Contains(listing, text) {
			t.Errorf("%s lacks %q:\n%s", kind, text, listing)
		}
	}
}

func TestMeasureFindsFalseClaims(t *testing.T) {
	Home(t)
	usePlugins(t)
	for kind, want := range map[string][2]nodes.Frames{
		swh + "dj_eq": {3, 0}, swh + "artificialLatency": {120000, 0}, x42 + "dpl#stereo": {64, 64}, lsp + "limiter_stereo": {240, 240},
	} {
		if m := printed[control.Measurement](t, "measure", kind, "--json"); [2]nodes.Frames{m.Reported, m.Measured} != want {
			t.Errorf("%+v, want %v", m, want)
		}
	}
}

func TestAnInstrumentPlaysFromMIDIAndAMonoEffectRunsTwice(t *testing.T) {
	home := Home(t)
	usePlugins(t)
	session := sessionWith(t, home, "{'name':'A','nodes':[{'type':'lv2:http://drobilla.net/plugins/mda/EPiano'}]}")
	heard := render(t, session, "--seconds", "1", "--block", "100", "--script", File(t, home, "script", "0.25 note A 69 100"))[0]
	if dsp.Peak(heard[:12000]) > 1e-6 || Level(heard[12000:], 440, 48000) < Level(heard[12000:], 415, 48000)+20 {
		t.Errorf("A is at %.0f dB", Level(heard[12000:], 440, 48000))
	}
	session = sessionWith(t, home, "{'name':'A','pan':0.5,'nodes':["+impulses(t, home, 10)+"]},{'name':'Master','nodes':[{'type':'"+swh+"amp','params':{'gain':6.0206}}]}")
	if both := render(t, session, "--seconds", "0.1"); math.Abs(float64(both[0][10])-0.25)+math.Abs(float64(both[1][10])-0.5) > 1e-4 {
		t.Errorf("%g and %g", both[0][10], both[1][10])
	}
}

func TestASidechainReachesAPlugin(t *testing.T) {
	home := Home(t)
	usePlugins(t)
	for _, kind := range []string{"lv2:urn:zamaudio:ZamComp", "clap:com.zamaudio.ZamComp"} {
		params := map[bool]string{true: "'thr':-40,'sidech':1", false: "'threshold':-40,'sidechain_':1"}[strings.HasPrefix(kind, "lv2")]
		var level [2]float32
		for i, side := range []string{"", ",'sidechain':'Key'"} {
			source := playing(t, home, Sine(24000, 440, 48000, 0.5))
			session := sessionWith(t, home, "{'name':'Key','mute':true,'nodes':["+source+"]},{'name':'A','nodes':["+source+",{'type':'"+kind+"','params':{"+params+"}"+side+"}]}")
			level[i] = dsp.Peak(render(t, session, "--seconds", "0.5")[0][12000:])
		}
		if level[0] < 0.45 || level[1] > 0.1 {
			t.Errorf("%s: %v", kind, level)
		}
	}
	// Zam's VST3 builds read only their first bus.
	kind := buildProbe(t, home, "vst3", 1, "FINE")
	session := sessionWith(t, home, "{'name':'Key','mute':true,'nodes':["+impulses(t, home, 10)+"]},{'name':'A','nodes':[{'type':'"+kind+"','sidechain':'Key'}]}")
	wantHits(t, render(t, session, "--seconds", "0.002")[1], map[int]float32{10: 0.25})
}

func TestAnLV2PluginFollowsTheTempo(t *testing.T) {
	home := Home(t)
	usePlugins(t)
	session := sessionWith(t, home, "{'name':'A','nodes':["+impulses(t, home, 48000)+",{'type':'lv2:urn:zamaudio:ZamDelay','params':{'sync':1,'div':3,'drywet':1}}]}")
	var echo [2]int
	for i, tempo := range []string{"120", "60"} {
		heard := render(t, session, "--seconds", "4", "--script", File(t, home, "script", "0 tempo "+tempo))[0]
		echo[i] = Onsets(heard, dsp.Peak(heard), 0)[0] - 48000
	}
	if math.Abs(float64(echo[1]-2*echo[0])) > 10 || echo[0] < 5000 {
		t.Errorf("echoes after %v frames", echo)
	}
}

func TestAKnobInAPluginsEditorReachesTheSavedSession(t *testing.T) {
	home := newDesk(t)
	usePlugins(t)
	session := sessionWith(t, home, "{'name':'A'}")
	startEngine(t, session)
	for i, kind := range maximizers {
		key := map[bool]string{true: "rel", false: "release"}[i == 0]
		ctl(t, "add A", kind)
		ctl(t, "show A/1")
		awaitTitle(t, "^ZaMaximX2$")
		// The edit by command reaches the editor, or the drag would start from 25.
		ctl(t, "set", "A/1/"+key, "2")
		press(t, "sleep 1 mousemove 47 66 sleep 0.3 mousedown 1 sleep 0.2 mousemove 47 56 sleep 0.2 mousemove 47 46 sleep 0.2 mouseup 1")
		Eventually(t, kind+" has saved the turn", func() bool {
			ctl(t, "save")
			var saved struct {
				Channels []struct {
					Nodes []struct{ Params map[string]float64 }
				}
			}
			text, _ := os.ReadFile(session)
			OK(t, json.Unmarshal(text, &saved))
			values := slices.Collect(maps.Values(saved.Channels[0].Nodes[0].Params))
			return len(values) == 1 && values[0] > 2.1 && values[0] < 10
		})
		ctl(t, "remove A/1")
		Eventually(t, "the editor is gone", func() bool { return findTitle("^ZaMaximX2$") == "" })
	}
}

var sweepAll = flag.Bool("sweep", false, "have TestSweep try every plugin, and not a sample")

var sample = append([]string{
	x42 + "fil4#stereo", x42 + "midifilter#miditranspose", x42 + "meters#EBUr128", lsp + "sampler_stereo", lsp + "para_equalizer_x32_lr", lsp + "impulse_responses_mono",
	"lv2:http://calf.sourceforge.net/plugins/Monosynth", "lv2:http://calf.sourceforge.net/plugins/VintageDelay", swh + "plate", swh + "sinCos",
	"lv2:http://drobilla.net/plugins/mda/JX10", "lv2:https://github.com/michaelwillis/dragonfly-reverb",
}, maximizers...)

// try loads a plugin, plays noise and a note through it for a second, and saves it
// with a parameter at its least, or else its most.
// What it then restores has to save the same again.
func try(dir, kind, input string) error {
	listing, err := tutti("nodes", kind)
	if err != nil {
		return err
	}
	script := "0.1 note A 60 100\n0.5 note A 60 0\n0.99 save\n"
	for _, row := range strings.Split(listing, "\n")[1:] {
		if f := strings.Fields(row); len(f) > 4 && f[3] == "to" {
			script = fmt.Sprintf("0.6 set A/2/%s %s\n%s", f[0], f[map[bool]int{false: 2, true: 4}[f[1] == f[2]]], script)
			break
		}
	}
	session := filepath.Join(dir, "session.json")
	err = os.WriteFile(session, fmt.Appendf(nil, `{"version":1,"channels":[{"name":"A","nodes":[{"type":"input"},{"type":%q}]}]}`, kind), 0o666)
	var saved [2][]byte
	for i := 0; i < len(saved) && err == nil; i++ {
		err = os.WriteFile(session+".txt", []byte(script), 0o666)
		if err != nil {
			break
		}
		_, err = tutti("render", session, "-o", os.DevNull, "--seconds", "1", "--input", input, "--script", session+".txt")
		if err == nil {
			saved[i], err = os.ReadFile(session)
		}
	}
	if err == nil && !slices.Equal(saved[0], saved[1]) {
		err = fmt.Errorf("it saves %s, and once restored %s", saved[0], saved[1])
	}
	return err
}

func TestSweep(t *testing.T) {
	home := Home(t)
	usePlugins(t)
	kinds := sample
	if *sweepAll {
		kinds = nil
		for _, e := range printed[[]nodes.Entry](t, "plugins", "--json") {
			kinds = append(kinds, e.Name)
		}
	}
	input, failures := WriteWAV(t, home, "noise.wav", 48000, Noise(48000, 0.1, 1)), make([]error, len(kinds))
	var workers sync.WaitGroup
	for worker := range 2 {
		dir := t.TempDir()
		workers.Go(func() {
			for i := worker; i < len(kinds); i += 2 {
				failures[i] = try(dir, kinds[i], input)
			}
		})
	}
	workers.Wait()
	failed := 0
	for i, err := range failures {
		if err != nil {
			failed++
			t.Logf("%s: %s", kinds[i], strings.Join(strings.Fields(err.Error()), " "))
		}
		if err != nil && strings.Contains(err.Error(), "goroutine") {
			t.Errorf("%s took the engine with it", kinds[i])
		}
	}
	t.Logf("%d of %d work", len(kinds)-failed, len(kinds))
	if failed > len(kinds)/20 {
		t.Error("that is under 95%")
	}
}

// BenchmarkScan times "tutti plugins" with an empty cache, and with a full one.
func BenchmarkScan(b *testing.B) {
	home := Home(b)
	usePlugins(b)
	for _, name := range []string{"first", "cached"} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if name == "first" {
					OK(b, os.RemoveAll(filepath.Join(home, "tutti", "plugins")))
				}
				b.ReportMetric(float64(len(printed[[]nodes.Entry](b, "plugins", "--json"))), "plugins")
			}
		})
	}
}
