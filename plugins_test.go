package main

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"tutti/engine/control"
	"tutti/internal/dsp"
	. "tutti/internal/testkit"
	"tutti/nodes"
)

// buildProbe makes one of the test plugins, in a folder that is scanned, and
// returns its type.
func buildProbe(t testing.TB, home, format string, name int, fault string) string {
	t.Helper()
	dir := filepath.Join(home, "my plugins")
	path, kind := filepath.Join(dir, fmt.Sprintf("%d.clap", name)), fmt.Sprint("clap:test.probe", name)
	if format == "vst3" {
		path, kind = filepath.Join(dir, fmt.Sprintf("deeper/%d.vst3", name)), fmt.Sprintf("vst3:54657374%024d", name)
	}
	OK(t, os.MkdirAll(filepath.Dir(path), 0o777))
	Run(t, "gcc", "-shared", "-fPIC", "-Wall", "-Werror", "-Iinternal/hosting/plugin/"+format, fmt.Sprint("-DNAME=", name), "-DFAULT="+fault, "testdata/plugins/"+format+".c", "-lm", "-o", path)
	t.Setenv(strings.ToUpper(format)+"_PATH", dir)
	return kind
}

// forEachProbe runs a test on both formats, inside the engine and outside.
func forEachProbe(t *testing.T, test func(t *testing.T, home, node string)) {
	for _, format := range []string{"clap", "vst3"} {
		for _, apart := range []bool{true, false} {
			t.Run(fmt.Sprint(format, " isolate=", apart), func(t *testing.T) {
				home := Home(t)
				test(t, home, fmt.Sprintf("'type':'%s','isolate':%t", buildProbe(t, home, format, 1, "FINE"), apart))
			})
		}
	}
}

func wantHits(t testing.TB, signal []float32, want map[int]float32) {
	t.Helper()
	if got := Hits(signal); !maps.Equal(got, want) {
		t.Errorf("frames with sound: %.200s, want %v", fmt.Sprint(got), want)
	}
}

// impulses returns a player that has one at each of some frames.
func impulses(t testing.TB, dir string, frames ...int) string {
	signal := make([]float32, slices.Max(frames)+1)
	for _, at := range frames {
		signal[at] = 0.25
	}
	return fmt.Sprintf("{'type':'player','params':{'file':%q}}", WriteWAV(t, dir, "impulses.wav", 48000, signal))
}

func TestAPluginPlaysNotesAndKeepsItsState(t *testing.T) {
	forEachProbe(t, func(t *testing.T, home, node string) {
		session := sessionWith(t, home, "{'name':'A','midi_to':'B','nodes':[{"+node+"}]},{'name':'B','key_low':72,'nodes':[{"+node+"}]}")
		script := File(t, home, "script", "0.1 note A 60 100\n0.2 note A 50 100\n0.3 save\n")
		wantHits(t, render(t, session, "--seconds", "0.4", "--block", "100", "--script", script)[0], map[int]float32{4800: 2. / 16, 9600: 2. / 16})
		wantHits(t, render(t, session, "--seconds", "0.25", "--block", "100", "--script", script)[0], map[int]float32{4800: 5. / 16, 9600: 4. / 16})
	})
}

func TestAPluginsLatencyIsFollowedAtLoadAndAtEachChange(t *testing.T) {
	forEachProbe(t, func(t *testing.T, home, node string) {
		source := impulses(t, home, 0, 24000)
		session := sessionWith(t, home, "{'name':'Dry','nodes':["+source+"]},{'name':'A','nodes':["+source+",{"+node+",'params':{'delay':250}}]}")
		script := File(t, home, "script", "0.1 set A/2/delay 640\n")
		wantHits(t, render(t, session, "--seconds", "0.6", "--script", script)[0], map[int]float32{0: 0.5, 24000 + 640 - 250: 0.5})
	})
}

func TestAPluginSeesTheBeatOfItsAudio(t *testing.T) {
	forEachProbe(t, func(t *testing.T, home, node string) {
		session := sessionWith(t, home, "{'name':'A','nodes':[{'type':'latency','params':{'frames':3000}},{"+node+"}]}")
		if beat := render(t, session, "--seconds", "1", "--block", "1000")[1][36000]; beat != 1.5 {
			t.Errorf("beat %g", beat)
		}
	})
}

func TestAVST3ControllerIsAParameterChange(t *testing.T) {
	home := Home(t)
	startEngine(t, sessionWith(t, home, "{'name':'A','midi_in':'all','nodes':[{'type':'"+buildProbe(t, home, "vst3", 1, "FINE")+"','params':{'delay':40}}]}"))
	latencyIs(t, 40)
	ctl(t, "midi B0017F")
	latencyIs(t, 1000)
	savedHas(t, `"70": 1000`)
}

// savedHas waits until the session, as it is saved, has a text.
func savedHas(t testing.TB, text string) {
	t.Helper()
	Eventually(t, "the session has "+text, func() bool {
		ctl(t, "save")
		saved, _ := os.ReadFile(printed[control.Status](t, "ctl", "status").Session)
		return strings.Contains(string(saved), text)
	})
}

func TestACLAPPluginDrivesTheTransport(t *testing.T) {
	home := Home(t)
	kind := buildProbe(t, home, "clap", 1, "FINE")
	startEngine(t, sessionWith(t, home, "{'name':'A'}"))
	ctl(t, "add A", kind)
	for range 2 { // To start what has started is not to stop it.
		ctl(t, "note A 0 1")
		statusIs(t, "it plays", func(s control.Status) bool { return s.Playing && s.Beat > 0.3 && s.DrivenBy != "" })
	}
	ctl(t, "note A 1 1")
	statusIs(t, "it records", func(s control.Status) bool { return s.Recording })
}

func TestTheEngineOutlivesAPluginThatCrashesOrHangs(t *testing.T) {
	for _, format := range []string{"clap", "vst3"} {
		home := Home(t)
		kind := buildProbe(t, home, format, 1, "FINE")
		engine := startEngine(t, sessionWith(t, home, "{'name':'A'}"))
		ctl(t, "add A", kind)
		ctl(t, "play")
		for mood, cause := range map[string]string{"crash": "it crashed", "hang": "it stopped answering"} {
			ctl(t, "set A/1/mood", mood)
			statusIs(t, "it stays off", warned(cause+", after 3 restarts"))
			Eventually(t, "no process is left", func() bool { return len(Children(engine.Process.Pid)) == 0 })
			ctl(t, "set A/1/mood fine")
			ctl(t, "reload A/1")
		}
		ctl(t, "set A/1/delay 250")
		statusIs(t, "it has played all along", func(s control.Status) bool { return s.Playing && s.Latency == 250 })
	}
}

func TestAScanMeetsAGoodAHangingACrashingAndAGoodPlugin(t *testing.T) {
	home := Home(t)
	t.Setenv("TUTTI_SCAN_LIMIT", "3s")
	for _, format := range []string{"clap", "vst3"} {
		for i, fault := range []string{"FINE", "HANG", "CRASH", "FINE"} {
			buildProbe(t, home, format, i+1, fault)
		}
	}
	File(t, home, "my plugins/junk.clap", "not a library")
	engine := startEngine(t)
	Eventually(t, "the scan is over", func() bool { return printed[nodes.Listing](t, "ctl", "types").ToScan == 0 })
	if left := Children(engine.Process.Pid); len(left) > 0 {
		t.Errorf("processes are left: %v", left)
	}
	t.Setenv("TUTTI_SCAN_LIMIT", "1ns") // From here on, all comes from the cache.
	want := map[string]string{"Probe 1": "", "Probe 2": "it hung", "Probe 3": "it crashed", "Probe 4": "", "junk.clap": "would not load"}
	entries := printed[[]nodes.Entry](t, "plugins", "--json")
	for _, e := range entries {
		if cause, known := want[e.Title]; !known || !strings.Contains(e.Error, cause) || cause == "" && e.Error != "" {
			t.Errorf("%+v", e)
		}
	}
	_, err := tutti("ctl", "add", "Drums", "clap:test.probe3")
	Refused(t, err, "it crashed")
	if len(entries) != 9 {
		t.Errorf("%d are listed", len(entries))
	}
	t.Setenv("TUTTI_SCAN_LIMIT", "")
	_, err = tutti("nodes", buildProbe(t, home, "clap", 3, "FINE"))
	OK(t, err)
}

func TestAMissingPluginIsAPlaceholderThatKeepsItsState(t *testing.T) {
	home := Home(t)
	kind := buildProbe(t, home, "clap", 1, "FINE")
	library := filepath.Join(home, "my plugins", "1.clap")
	session := sessionWith(t, home, "{'name':'A','nodes':[{'type':'"+kind+"','params':{'delay':30}}]}")
	script := File(t, home, "script", "0 note A 60 100\n0.1 save\n")
	render(t, session, "--seconds", "0.2", "--script", script)
	OK(t, os.Rename(library, filepath.Join(home, "1.clap")))
	t.Chdir(home)
	t.Setenv("CLAP_PATH", os.Getenv("CLAP_PATH")+":.")
	for _, name := range []string{kind, "clap:" + home + "/1.clap", "clap:1.clap", "lv2:file://" + home} {
		_, err := tutti("measure", name)
		Refused(t, err, "no such plugin is installed")
	}
	startEngine(t, session)
	statusIs(t, "it is flagged", warned("no such plugin"))
	ctl(t, "tempo 99")
	ctl(t, "save")
	OK(t, os.Rename(filepath.Join(home, "1.clap"), library))
	ctl(t, "rescan")
	latencyIs(t, 30)
	if peak := dsp.Peak(render(t, session, "--seconds", "0.05", "--script", File(t, home, "script", "0.01 note A 60 100"))[0]); peak != 2./16 {
		t.Errorf("it has counted %g notes", peak*16)
	}
}
