package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"tutti/engine/control"
	"tutti/internal/dsp"
	. "tutti/internal/testkit"
	"tutti/nodes"
)

// Every kind of parameter that a plugin may have, with the helpers of sounds_test.go.

func wantListed(t *testing.T, format, pattern string) {
	t.Helper()
	out, err := tutti("nodes", soundsTypes[format])
	OK(t, err)
	if !regexp.MustCompile(pattern).MatchString(out) {
		t.Errorf("%s is not in:\n%s", pattern, out)
	}
}

func wantSaved(t *testing.T, session string, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if saved := textOf(t, session); !strings.Contains(saved, text) {
			t.Errorf("%s is not in:\n%s", text, saved)
		}
	}
}

func TestATriggerIsHighForOneRun(t *testing.T) {
	inAndApart(t, "lv2", func(t *testing.T, format, session string) {
		wantSteps(t, session, step{"set A/1/fire true", 1, 0}, step{"set A/1/fire true", 2, 0}, step{"press A/1/fire", 3, 0}, step{"set A/1/fire false", 3, 0})
		wantSteps(t, soundsSession(t, t.TempDir(), format, ",'params':{'fire':true}"), step{"", 0, 0}, step{"set A/1/fire true", 1, 0})
	})
}

func TestAWritablePropertyIsAParameter(t *testing.T) {
	inAndApart(t, "lv2", func(t *testing.T, format, session string) {
		wantListed(t, format, `level +0 +0 to 1`)
		wantSteps(t, session,
			step{"set A/1/level 0.25; set A/1/zoom 1; set A/1/enable false", 0.25, 0},
			step{"note A 1 100", 0.75, 0},
			step{"save; undo", 0.25, 0},
		)
		wantSaved(t, session, `"level": 0.75`, `"zoom": 1`, `"enable": false`)
		// The first release saved a property only in the state.
		File(t, filepath.Dir(session), "session.json", strings.Replace(textOf(t, session), `"level": 0.75,`, "", 1))
		wantSteps(t, session, step{"", 0.75, 1})
	})
}

func TestAPluginsOwnTextIsShownAndTyped(t *testing.T) {
	home := Home(t)
	buildSounds(t, home, "clap")
	buildSounds(t, home, "vst3")
	wantListed(t, "clap", `pitch +0 \(440 Hz\)`)
	wantListed(t, "vst3", `level +0 \(0 %\)`)
	session := sessionWith(t, home, "{'name':'A','nodes':[{'type':'"+soundsTypes["clap"]+"'},{'type':'"+soundsTypes["vst3"]+"','isolate':false}]}")
	startLoaded(t, session)
	ctl(t, "set A/1/pitch 940 Hz")
	ctl(t, "enter A/2/level 25")
	for _, text := range []string{"loud", "9000 Hz", "940"} {
		_, err := tutti("ctl", "set", "A/1/pitch", text)
		Refused(t, err, text)
	}
	pitch, level := printed[map[string]string](t, "ctl", "texts", "A/1")["1"], printed[map[string]string](t, "ctl", "texts", "A/2", "level")["1"]
	if pitch != "940 Hz" || level != "25 %" {
		t.Errorf("the texts are %q and %q", pitch, level)
	}
	ctl(t, "save")
	wantSaved(t, session, `"1": 0.5`, `"1": 0.25`)
}

func TestACLAPPluginAddsAParameterAndRenewsItsCookies(t *testing.T) {
	inAndApart(t, "clap", func(t *testing.T, _, session string) {
		wantSteps(t, session,
			step{"set A/1/level 0.5", 0.5, 0},
			step{"note A 1 100", 0.5, 0},
			step{"set A/1/level 0.25", 0.25, 0},
			step{"set A/1/extra 0.125", 0.375, 0},
			step{"save; undo; undo; undo", 0, 0},
			step{"set A/1/extra 0.5", 0.5, 0},
		)
		wantSteps(t, session, step{"", 0.375, 1}, step{"set A/1/extra 0.5", 0.75, 1})
	})
}

func TestAVST3PluginIsReadAgainAsItAsks(t *testing.T) {
	inAndApart(t, "vst3", func(t *testing.T, _, session string) {
		wantSteps(t, session,
			step{"set A/1/level 0.5; note A 32 100", 0.5, 0.25},
			step{"note A 2 100", 0.5, 5.25}, // It is another instance, which has loaded the state.
			step{"note A 3 100", 0.5, 5.25},
			step{"set A/1/volume 0.125", 0.125, 5.25},
			step{"note A 1 100", 0.125, 0.125}, // Its output is mono.
		)
	})
}

func TestAChoiceThatTheFirstReleaseGarbledStillOpens(t *testing.T) {
	home := Home(t)
	buildSounds(t, home, "lv2")
	session := File(t, home, "session.json", `{"version":1,"channels":[{"name":"A","nodes":[{"type":"`+soundsTypes["lv2"]+`","params":{"scale":"?p?U"}}]}],
		"scenes":[{"name":"Hot","channels":{"A":{"1/scale":"?p?U (3)"}}}]}`)
	wantSteps(t, session, step{"snapshot " + session + ".first; scene Hot; save", 0, 0})
	wantSaved(t, session+".first", `"scale": "°C"`)
	wantSaved(t, session, `"scale": "°F"`)
}

func TestAMissingPluginHasItsNameAndCanBeReplaced(t *testing.T) {
	home := Home(t)
	library := buildSounds(t, home, "clap")
	buildSounds(t, home, "lv2")
	session := soundsSession(t, home, "clap", "")
	wantSteps(t, session, step{"set A/1/level 0.25; store One; set A/1/level 0.5; map A/1/0 cc 1 7; save", 0.5, 0})
	OK(t, os.Remove(library))
	startEngine(t, session)
	statusIs(t, "it is named", func(s control.Status) bool { return !s.Loading && warned("Sounds by Tests")(s) })
	ctl(t, "save")
	_, err := tutti("ctl", "replace", "A/1", "lv2:urn:none")
	Refused(t, err, "no such plugin")
	ctl(t, "replace A/1", soundsTypes["lv2"])
	ctl(t, "snapshot", session+".lv2")
	wantSaved(t, session+".lv2", `"target": "1/level"`)
	wantSteps(t, session+".lv2", step{"", 0.5, 1}, step{"scene One", 0.25, 1})
	ctl(t, "undo")
	ctl(t, "save")
	buildSounds(t, home, "clap")
	wantSteps(t, session, step{"", 0.5, 1})
}

// useDebianLV2 lets a test see only some of the system's bundles, which keeps its scan short.
func useDebianLV2(t *testing.T, home string, bundles ...string) {
	dir := filepath.Join(home, "debian")
	OK(t, os.Mkdir(dir, 0o777))
	for _, name := range bundles {
		NeedFiles(t, "/usr/lib/lv2/"+name)
		OK(t, os.Symlink("/usr/lib/lv2/"+name, filepath.Join(dir, name)))
	}
	t.Setenv("LV2_PATH", dir)
}

func TestThePresetsThatLilvFindsAreListedAndLoadTheirStates(t *testing.T) {
	Need(t, "lv2info")
	home := Home(t)
	useDebianLV2(t, home, "ZynAddSubFX.lv2", "ZynAddSubFX.lv2presets", "zeroconvo.lv2", "mda.lv2")
	const zyn = "http://zynaddsubfx.sourceforge.net"
	startEngine(t)
	for _, uri := range []string{zyn, "http://gareus.org/oss/lv2/zeroconvolv#Stereo", "http://drobilla.net/plugins/mda/DX10"} {
		_, section, _ := strings.Cut(Run(t, "lv2info", uri), "Presets: \n")
		section, _, _ = strings.Cut(section, "\n\n")
		found := strings.Count(section, "\n") + 1
		if listed := len(printed[nodes.Type](t, "ctl", "type", "lv2:"+uri).Presets); listed != found || section == "" {
			t.Errorf("%s: lilv finds %d presets, and %d are listed", uri, found, listed)
		}
	}
	session := sessionWith(t, home, "{'name':'A','nodes':[{'type':'lv2:"+zyn+"'}]}")
	script := File(t, home, "script", "0 preset A/1 Arpeggios: 0001-Arpeggio1.xiz\n0.2 note A 60 100\n0.4 save\n")
	if out := render(t, session, "--seconds", "0.5", "--script", script); dsp.Peak(out[0]) < 0.001 {
		t.Error("it is silent")
	}
	states, _ := filepath.Glob(filepath.Join(home, "session data/*.state"))
	if len(states) != 1 || !strings.Contains(textOf(t, states[0]), "Arpeggio1") {
		t.Errorf("the preset is not in its state, in %v", states)
	}
}
