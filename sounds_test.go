package main

import (
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"tutti/engine/control"
	. "tutti/internal/testkit"
)

// Presets, scenes and states, with the plugins in testdata/plugins/sounds. On the left those put
// out their level, and on the right a secret that only their state holds, plus 1 for each load.

var soundsTypes = map[string]string{
	"lv2":  "lv2:urn:tutti:test:sounds",
	"clap": "clap:test.sounds",
	"vst3": "vst3:536F756E000000000000000000000000",
}

// buildSounds installs the plugin in a format, and returns its file.
func buildSounds(t testing.TB, home, format string) string {
	t.Helper()
	dir := filepath.Join(home, format)
	path := filepath.Join(dir, "sounds."+format)
	OK(t, os.MkdirAll(dir, 0o777))
	if format == "lv2" {
		NeedFiles(t, "/usr/include/lv2/state/state.h")
		File(t, path, "manifest.ttl", textOf(t, "testdata/plugins/sounds/manifest.ttl"))
		path = filepath.Join(path, "sounds.so")
	}
	Run(t, "gcc", "-shared", "-fPIC", "-Wall", "-Werror", "-Iinternal/hosting/plugin/"+format, "testdata/plugins/sounds/"+format+".c", "-lm", "-o", path)
	t.Setenv(strings.ToUpper(format)+"_PATH", dir)
	return path
}

func textOf(t testing.TB, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	OK(t, err)
	return string(data)
}

// soundsSession has the plugin on channel A, with some more keys of the node.
func soundsSession(t testing.TB, dir, format, more string) string {
	return sessionWith(t, dir, fmt.Sprintf("{'name':'A','nodes':[{'type':'%s'%s}]}", soundsTypes[format], more))
}

// inAndApart runs a test on the plugin in some formats, inside the engine and outside.
func inAndApart(t *testing.T, formats string, test func(t *testing.T, format, session string)) {
	for format := range strings.FieldsSeq(formats) {
		t.Run(format, func(t *testing.T) {
			buildSounds(t, Home(t), format)
			for _, apart := range []bool{true, false} {
				t.Run(fmt.Sprint("isolate=", apart), func(t *testing.T) {
					test(t, format, soundsSession(t, t.TempDir(), format, fmt.Sprint(",'isolate':", apart)))
				})
			}
		})
	}
}

// startLoaded starts an engine, and returns once that has found and loaded a session's plugins.
func startLoaded(t testing.TB, session string) {
	t.Helper()
	_, err := tutti("plugins")
	OK(t, err)
	startEngine(t)
	ctl(t, "open", session)
}

// step is some commands, parted by semicolons, and what the plugin puts out after them.
type step struct {
	commands    string
	left, right float32
}

// wantSteps renders the steps, half a second apart.
func wantSteps(t *testing.T, session string, steps ...step) {
	t.Helper()
	var script strings.Builder
	for i, s := range steps {
		for command := range strings.SplitSeq(s.commands, ";") {
			if command != "" {
				fmt.Fprintln(&script, float64(i)/2, command)
			}
		}
	}
	file := File(t, filepath.Dir(session), "script", script.String())
	out := render(t, session, "--seconds", fmt.Sprint(float64(len(steps))/2), "--script", file)
	for i, s := range steps {
		// From the tenth block to the end of the step, all has to be still.
		for at := i*24000 + 1280; at < (i+1)*24000; at++ {
			if math.Abs(float64(out[0][at]-s.left)) > 1e-6 || math.Abs(float64(out[1][at]-s.right)) > 1e-6 {
				t.Errorf("%d frames after step %d, %q, it puts out %g and %g, want %g and %g", at-i*24000, i+1, s.commands, out[0][at], out[1][at], s.left, s.right)
				break
			}
		}
	}
}

func TestASceneHoldsAStateAndLoadsItOnlyIfItHasChanged(t *testing.T) {
	inAndApart(t, "lv2 clap vst3", func(t *testing.T, _, session string) {
		wantSteps(t, session,
			step{"note A 32 100; set A/1/level 0.5", 0.5, 0.25},
			step{"store One; set A/1/level 0.125", 0.125, 0.25},
			step{"scene One", 0.5, 0.25}, // Only a knob differs, so nothing is loaded.
			step{"note A 64 100", 0.5, 0.5},
			step{"store Two; scene One", 0.5, 1.25},
			step{"scene One", 0.5, 1.25},
			step{"undo; undo", 0.5, 2.5},
			step{"redo; save", 0.5, 3.25},
		)
		moved := filepath.Join(t.TempDir(), "moved")
		OK(t, os.Rename(filepath.Dir(session), moved))
		wantSteps(t, filepath.Join(moved, "session.json"), step{"", 0.5, 1.25}, step{"scene Two", 0.5, 2.5})
	})
}

func TestASceneSetsItsValuesAfterItsProgram(t *testing.T) {
	inAndApart(t, "vst3", func(t *testing.T, format, session string) {
		wantSteps(t, session,
			step{"set A/1/program P3", 0.1875, 0},
			step{"set A/1/level 0.9", 0.9, 0},
			step{"store One; preset A/1 Five", 0.3125, 0},
			step{"set A/1/level 0.9", 0.9, 0},
			step{"scene One", 0.9, 1},
			step{"preset A/1 Three", 0.1875, 1},
		)
		// The first release stored no state, and Level may be the same before the scene as in it.
		old := File(t, t.TempDir(), "old.json", `{"version":1,"channels":[{"name":"A","nodes":[{"type":"`+soundsTypes[format]+`","params":{"1":0.9,"5":"P1"}}]}],
			"scenes":[{"name":"One","channels":{"A":{"1/1":0.9,"1/5":"P3"}}},{"name":"Two","channels":{"A":{"1/preset":"Six"}}}]}`)
		wantSteps(t, old, step{"", 0.9, 0}, step{"scene One", 0.9, 0}, step{"scene Two", 0.375, 0})
	})
}

func wantPresets(t *testing.T, format, want string) {
	t.Helper()
	out, err := tutti("nodes", soundsTypes[format])
	OK(t, err)
	if _, got, _ := strings.Cut(out, "Presets: "); strings.TrimSpace(got) != want {
		t.Errorf("its presets are %q, want %q", got, want)
	}
}

func TestCLAPPresetsAreDiscoveredAndLoaded(t *testing.T) {
	folder := t.TempDir()
	t.Setenv("PROBE_PRESETS", folder)
	File(t, folder, "readme.txt", "no preset")
	inAndApart(t, "clap", func(t *testing.T, format, session string) {
		_ = os.RemoveAll(filepath.Join(folder, "Pads"))
		wantPresets(t, format, "Loud; Soft")
		File(t, folder, "Pads/Warm.sound", "0.375 0.125")
		wantPresets(t, format, "Loud; Soft; Warm")
		wantSteps(t, session,
			step{"preset A/1 soft", 0.125, 1.25},
			step{"preset A/1 next", 0.375, 2.125},
			step{"undo", 0.125, 3.25},
			step{"press A/1/previous_preset", 0.75, 4.5},
			step{"preset A/1 previous; save", 0.375, 5.125},
		)
		wantSteps(t, session, step{"", 0.375, 1.125}, step{"preset A/1 next", 0.75, 2.5})
	})
}

// vstpreset returns a file with one chunk, for the component.
func vstpreset(class string, state ...float64) string {
	le := binary.LittleEndian
	chunk, _ := binary.Append(nil, le, state)
	head := le.AppendUint64([]byte("VST3\x01\x00\x00\x00"+class), uint64(48+len(chunk)))
	list := le.AppendUint64(le.AppendUint64([]byte("List\x01\x00\x00\x00Comp"), 48), uint64(len(chunk)))
	return string(slices.Concat(head, chunk, list))
}

func TestVST3ProgramsAndPresetFilesAreListedAndLoaded(t *testing.T) {
	inAndApart(t, "vst3", func(t *testing.T, format, session string) {
		folder, class := filepath.Join(os.Getenv("HOME"), ".vst3/presets/Tests/Sounds"), strings.TrimPrefix(soundsTypes[format], "vst3:")
		File(t, folder, "Deep.vstpreset", vstpreset(class, 0.625, 0.25, 0))
		File(t, folder, "Cut.vstpreset", vstpreset(class, 1, 1, 0)[:60])
		File(t, folder, "Foreign.vstpreset", vstpreset(strings.Repeat("A", 32), 1, 1, 0))
		wantPresets(t, format, "Zero; One; Two; Three; Four; Five; Six; Seven; Cut; Deep")
		wantSteps(t, session,
			step{"preset A/1 Two", 0.125, 0},
			step{"set A/1/level 1", 1, 0},
			step{"preset A/1 Two", 0.125, 0},
			step{"preset A/1 Deep; save", 0.625, 1.25},
		)
		wantSteps(t, session, step{"", 0.625, 1.25})
		_, err := tutti("render", session, "-o", filepath.Join(t.TempDir(), "out.wav"), "--seconds", "0.1", "--script", File(t, t.TempDir(), "script", "0 preset A/1 Cut"))
		Refused(t, err, "Cut.vstpreset", "damaged")
	})
}

// installSampledPreset adds one that holds only a state, in a bundle of its own. That names a
// file, which it returns.
func installSampledPreset(t *testing.T) string {
	sample := File(t, t.TempDir(), "my sample.txt", "0.125")
	File(t, os.Getenv("LV2_PATH"), "mine.lv2/manifest.ttl", `
		@prefix test: <urn:tutti:test:> .
		<urn:mine> a <http://lv2plug.in/ns/ext/presets#Preset> ; <http://lv2plug.in/ns/lv2core#appliesTo> test:sounds ;
			<http://www.w3.org/2000/01/rdf-schema#label> "Sampled" ; <http://lv2plug.in/ns/ext/state#state> [
				<urn:tutti:test:sounds#level> "0.5"^^<http://www.w3.org/2001/XMLSchema#float> ;
				<urn:tutti:test:sounds#sample> <file://`+strings.ReplaceAll(sample, " ", "%20")+`> ] .`)
	return sample
}

func TestCollectReachesTheFilesThatStatesName(t *testing.T) {
	home := Home(t)
	buildSounds(t, home, "lv2")
	sample := installSampledPreset(t)
	wantPresets(t, "lv2", "Sampled")
	session := soundsSession(t, filepath.Join(home, "gig"), "lv2", "")
	wantSteps(t, session, step{"store Plain; preset A/1 Sampled", 0.625, 1}, step{"store Sampled; save", 0.625, 1})
	startLoaded(t, session)
	ctl(t, "collect")
	ctl(t, "quit")
	OK(t, os.Remove(sample))
	OK(t, os.Rename(filepath.Join(home, "gig"), filepath.Join(home, "moved")))
	wantSteps(t, filepath.Join(home, "moved/session.json"), step{"", 0.625, 1}, step{"scene Plain", 0, 2}, step{"scene Sampled", 0.625, 3})
}

func TestAUsersPresetHoldsValuesAndState(t *testing.T) {
	inAndApart(t, "lv2 vst3", func(t *testing.T, format, session string) {
		wantSteps(t, session, step{"note A 32 100; set A/1/level 0.5", 0.5, 0.25}, step{"savepreset A/1 ../My: sound", 0.5, 0.25})
		wantSteps(t, soundsSession(t, t.TempDir(), format, ""), step{"preset A/1 ../my: sound", 0.5, 1.25}, step{"undo", 0, 2})
	})
}

func TestAPluginThatHasSaidItsStateChangedComesBackWithThat(t *testing.T) {
	for _, format := range []string{"lv2", "clap"} {
		t.Run(format, func(t *testing.T) {
			home := Home(t)
			buildSounds(t, home, format)
			session := soundsSession(t, home, format, "")
			engine := startEngine(t, session)
			Eventually(t, "only the plugin's process is left", func() bool {
				return !printed[control.Status](t, "ctl", "status").Loading && len(Children(engine.Process.Pid)) == 1
			})
			if printed[control.Status](t, "ctl", "status").Unsaved {
				t.Error("it is unsaved from the start")
			}
			ctl(t, "note A 64 100")
			statusIs(t, "it is unsaved", func(s control.Status) bool { return s.Unsaved })
			Eventually(t, "the engine has the state", func() bool {
				states, _ := filepath.Glob(filepath.Join(home, "tutti/*/*.states/*.state"))
				return len(states) > 0
			})
			child := Children(engine.Process.Pid)[0]
			OK(t, syscall.Kill(child, syscall.SIGKILL))
			statusIs(t, "it is restarted", warned("was restarted"))
			ctl(t, "save")
			wantSteps(t, session, step{"", 0, 1.5})
		})
	}
}

func TestASaveWaitsForAStateThatTakesFourSeconds(t *testing.T) {
	home := Home(t)
	buildSounds(t, home, "clap")
	session := soundsSession(t, home, "clap", "")
	t.Setenv("PROBE_SAVE_MS", "4000")
	startLoaded(t, session)
	ctl(t, "note A 64 100")
	ctl(t, "tempo 99") // Its answer comes once the note has been played too.
	ctl(t, "save")
	t.Setenv("PROBE_SAVE_MS", "0")
	wantSteps(t, session, step{"", 0, 1.5})
}

func TestASceneAndAPresetReachAPluginThatIsPlayingLive(t *testing.T) {
	inAndApart(t, "clap", func(t *testing.T, _, session string) {
		startLoaded(t, session)
		for _, line := range []string{"preset A/1 Soft", "set A/1/level 0.5", "store One", "preset A/1 Loud", "snapshot " + session + ".loud", "scene One", "save"} {
			ctl(t, line)
		}
		wantSteps(t, session+".loud", step{"", 0.75, 1.5})
		wantSteps(t, session, step{"", 0.5, 1.25})
	})
}
