package guards

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"tutti/internal/dsp"
	. "tutti/internal/testkit"
)

// parameter is as much of a built-in node's parameter as a session's file relies on.
type parameter struct {
	Node, Key string
	Min, Max  float64
	Default   struct {
		Number float64 `json:",omitempty"`
		Text   string  `json:",omitempty"`
	}
	Choices []string `json:",omitempty"`
}

func parameters(t *testing.T) (all []parameter) {
	Home(t)
	tutti.startEngine(t, "--backend", "null")
	type listing struct{ Entries []struct{ Type string } }
	for _, entry := range decode[listing](t, tutti.run(t, "ctl", "types")).Entries {
		for _, p := range decode[struct{ Params []parameter }](t, tutti.run(t, "ctl", "type", entry.Type)).Params {
			p.Node = entry.Type
			all = append(all, p)
		}
	}
	return all
}

func freezeParameters(t *testing.T, r release) { storeLines(t, r, "parameters.json", parameters(t)) }

func TestEveryParameterKeepsItsDefaultAndItsRange(t *testing.T) {
	today := map[string]parameter{}
	for _, p := range parameters(t) {
		today[p.Node+"/"+p.Key] = p
	}
	forEachRelease(t, func(t *testing.T, r release) {
		for _, was := range decode[[]parameter](t, read(t, r.path("parameters.json"))) {
			now, found := today[was.Node+"/"+was.Key]
			choicesKept := len(now.Choices) >= len(was.Choices) && slices.Equal(now.Choices[:len(was.Choices)], was.Choices)
			if !found || now.Default != was.Default || now.Min > was.Min || now.Max < was.Max || !choicesKept {
				t.Errorf("it was %+v, and is %+v", was, now)
			}
		}
	})
}

func settingsIn(home string) string { return filepath.Join(home, "tutti", "settings.json") }

func freezeSettings(t *testing.T, r release) {
	home := Home(t)
	tutti.startEngine(t, "--backend", "null")
	for _, line := range []string{"audio rate=44100 block=256", "sync source=midi offset_ms=3 start_stop=on", "favourite on reverb", "quit"} {
		tutti.run(t, strings.Fields("ctl "+line)...)
	}
	File(t, string(r), "settings.json", read(t, settingsIn(home)))
}

func TestSettingsAreObeyedAndSavedBackWhole(t *testing.T) {
	forEachRelease(t, func(t *testing.T, r release) {
		home, stored := Home(t), read(t, r.path("settings.json"))
		File(t, home, "tutti/settings.json", stored)
		tutti.startEngine(t)
		wantCovered(t, `{"backend": "null", "rate": 44100, "block": 256, "source": "midi"}`, tutti.run(t, "ctl", "status"))
		tutti.run(t, "ctl", "favourite", "on", "delay")
		tutti.run(t, "ctl", "quit")
		saved := read(t, settingsIn(home))
		if !strings.Contains(saved, `"delay"`) {
			t.Fatalf("the settings were not saved again: %s", saved)
		}
		wantCovered(t, stored, saved)
	})
}

// installPlugins builds a plugin of each format where the engine looks, after [Home].
func installPlugins(t *testing.T, home string) {
	NeedFiles(t, "/usr/include/lv2/state/state.h")
	dir := filepath.Join(home, "plugins")
	File(t, dir, "hold.lv2/manifest.ttl", read(t, "testdata/peers/manifest.ttl"))
	for format, file := range map[string]string{"clap": "probe.clap", "vst3": "probe.vst3", "lv2": "hold.lv2/hold.so"} {
		Run(t, "gcc", "-shared", "-fPIC", "-DNAME=1", "testdata/peers/"+format+".c", "-lm", "-o", filepath.Join(dir, file))
		t.Setenv(strings.ToUpper(format)+"_PATH", dir)
	}
}

// A release plays this session, and saves it. Each of its channels then has a state, which
// is all that can be heard of that channel when the session is played with no input.
const (
	gig = `{"version": 1, "tempo": 240, "metre": "7/8", "count_in": 1, "channels": [
		{"name": "Loop", "gain_db": -2, "pan": 0.25, "record": true, "sends": [{"to": "Echo", "gain_db": -9, "pre": true}],
		 "nodes": [{"type": "input"}, {"type": "looper", "params": {"quantize": "beat", "set_tempo": false}}]},
		{"name": "CLAP", "gain_db": -12, "midi_in": ["virtual"], "key_low": 36, "transpose": 2,
		 "nodes": [{"type": "clap:test.probe1", "params": {"delay": 100}}]},
		{"name": "VST3", "gain_db": -12, "nodes": [{"type": "vst3:54657374000000000000000000000001", "isolate": false}]},
		{"name": "LV2", "gain_db": -12, "nodes": [{"type": "input"}, {"type": "lv2:urn:tutti:test:hold"}]},
		{"name": "Echo", "nodes": [{"type": "delay"}, {"type": "compressor", "sidechain": "Loop"}, {"type": "eq", "bypass": true}]}]}`
	rehearsal = `0.1 press Loop/2/record
		0.2 note CLAP 60 100
		0.3 note CLAP 62 100
		0.3 note VST3 60 100
		0.35 press Loop/2/record
		0.4 store Verse
		0.4 map Loop/gain_db cc 1 7
		0.9 save`
	performance = `0.2 note CLAP 60 100
		0.3 note VST3 60 100`
)

var gigChannels = []string{"Loop", "CLAP", "VST3", "LV2"}

// perform plays a saved gig, and returns what is heard of each channel that has a state.
func perform(t *testing.T, session, script string) map[string]dsp.Stereo {
	dir := t.TempDir()
	tutti.run(t, "render", session, "-o", filepath.Join(dir, "mix.wav"), "--seconds", "0.6", "--stems", dir, "--script", File(t, dir, "script", script))
	stems := map[string]dsp.Stereo{}
	for _, name := range gigChannels {
		stems[name] = ReadAudio(t, filepath.Join(dir, name+".wav"))
	}
	return stems
}

func freezeSession(t *testing.T, r release) {
	home := Home(t)
	installPlugins(t, home)
	session := File(t, r.path("gig"), "gig.json", gig)
	tutti.run(t, "render", session, "-o", filepath.Join(home, "out.wav"), "--seconds", "1",
		"--input", writeInput(t, home), "--script", File(t, home, "script", rehearsal))
	for name, stem := range perform(t, session, performance) {
		storeSound(t, r, "gig-"+name, stem)
	}
}

// copyGig returns a copy of a release's session, in a home that has its plugins.
func copyGig(t *testing.T, r release) string {
	home := Home(t)
	installPlugins(t, home)
	OK(t, os.CopyFS(filepath.Join(home, "gig"), os.DirFS(r.path("gig"))))
	return filepath.Join(home, "gig", "gig.json")
}

func TestASavedSessionPlaysItsLoopAndItsPluginsStates(t *testing.T) {
	forEachRelease(t, func(t *testing.T, r release) {
		session := copyGig(t, r)
		wantStems := func(when string) {
			for name, stem := range perform(t, session, performance) {
				if fault := soundFault(t, r, "gig-"+name, stem); fault != "" {
					t.Errorf("%s, %s %s", when, name, fault)
				}
			}
		}
		wantStems("as it was stored")
		perform(t, session, "0 set Echo/pan 1\n0 save")
		if !strings.Contains(read(t, session), `"pan": 1`) {
			t.Fatal("it was not saved again")
		}
		wantCovered(t, read(t, r.path("gig/gig.json")), read(t, session))
		wantStems("once saved again")
	})
}

func TestALostStateIsCaught(t *testing.T) {
	forEachRelease(t, func(t *testing.T, r release) {
		session := copyGig(t, r)
		OK(t, os.WriteFile(session, []byte(gig), 0o666))
		for name, stem := range perform(t, session, performance) {
			if soundFault(t, r, "gig-"+name, stem) == "" {
				t.Errorf("%s sounds the same without its state", name)
			}
		}
	})
}
