package engine

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"tutti/assets"
	"tutti/engine/session"
	"tutti/internal/dsp"
	. "tutti/internal/testkit"
)

func TestACollectedSessionPlaysTheSameElsewhere(t *testing.T) {
	Home(t)
	first, second := t.TempDir(), t.TempDir()
	playing := func(name, path string) string {
		return fmt.Sprintf("{'name':'%s','nodes':[{'type':'player','params':{'file':%q}}]},", name, path)
	}
	shared := WriteWAV(t, first, "Flûte 1.wav", rate, Noise(900, 0.1, 1))
	s := newStage(t, playing("A", shared)+playing("B", shared)+playing("C", WriteWAV(t, second, "Flûte 1.wav", rate, Noise(900, 0.1, 2)))+
		playing("Gone", "/nowhere/gone.wav")+fmt.Sprintf("{'name':'D','nodes':[{'type':'lv2:urn:x','state':%q}]}", File(t, first, "x.state", "kept")), null)
	s.do("import " + WriteWAV(t, s.dir, "near.wav", rate, Noise(900, 0.1, 3)))
	Refused(t, s.try("collect"), "is saved, but", "gone.wav: no such file")
	s.do("remove Gone", "collect")
	entries, err := os.ReadDir(filepath.Join(s.dir, "test files"))
	if OK(t, err); fmt.Sprint(entries) != "[- Flûte 1 2.wav - Flûte 1.wav - x.state]" || s.status().Unsaved {
		t.Errorf("it has collected %v", entries)
	}

	moved := filepath.Join(t.TempDir(), "Gig à Liège")
	s.do("remove D", "save", "quit")
	OK(t, os.Rename(s.dir, moved))
	OK(t, os.RemoveAll(first))
	OK(t, os.RemoveAll(second))
	doc, err := session.Open(filepath.Join(moved, "test.json"), testCatalog())
	OK(t, err)
	want := make([]float32, 900)
	for _, seed := range []uint64{1, 1, 2, 3} {
		for i, x := range Noise(900, 0.1, seed) {
			want[i] += x
		}
	}
	if d := Difference(renderOf(t, doc, testCatalog(), Rendering{Seconds: 0.1})[:900], want); d > 1e-7 {
		t.Errorf("it differs by %g", d)
	}
}

func TestFilesAreFoundAsWindowsAndMacOSNameThem(t *testing.T) {
	dir := t.TempDir()
	want := Noise(480, 0.1, 1)
	WriteWAV(t, filepath.Dir(File(t, dir, "My Loops/Été/x", "")), "Flu\u0302te.WAV", rate, want)
	for _, path := range []string{`My Loops\\Été\\Flûte.WAV`, `.\\my loops\\e\u0301te\u0301\\flûte.wav`, `My Loops//Été/../Été/Flûte.wav`} {
		doc := open(t, dir, `{'name':'A','nodes':[{'type':'player','params':{'file':'`+path+`'}}]}`, testCatalog())
		if !slices.Equal(renderOf(t, doc, testCatalog(), Rendering{Seconds: 0.01}), want) {
			t.Errorf("%s plays something else", path)
		}
	}
	File(t, dir, "My Loops/Été/FLÛTE.wav", "")
	doc := open(t, dir, `{'name':'A','nodes':[{'type':'player','params':{'file':'My Loops/Été/flûte.wav'}}]}`, testCatalog())
	Refused(t, Render(t.Context(), doc, testCatalog(), Rendering{Output: os.DevNull, Seconds: 1}), "flûte.wav: no such file")
}

func TestEveryTemplatePlaysWhatIsPlayedIntoIt(t *testing.T) {
	dir := t.TempDir()
	input := WriteWAV(t, dir, "input.wav", rate, Sine(rate, 220, rate, 0.2))
	for name, script := range map[string]string{
		"demo": "0 set Input/mute off", "guitar": "0 set Guitar/mute off", "band": "0 set Vocal/mute off", "keys": "0 scene Layer\n0 midi 903964",
	} {
		doc, err := session.Open(File(t, dir, name+".json", string(assets.Templates()[name])), testCatalog())
		OK(t, err)
		r := Rendering{Seconds: 1, Stopped: true, Input: input}
		untouched := renderOf(t, doc, testCatalog(), r)
		r.Script = File(t, dir, "script", script)
		if heard := renderOf(t, doc, testCatalog(), r); dsp.Peak(untouched) != 0 || Level(heard, 220, rate) < -30 || dsp.Peak(heard) > 1 {
			t.Errorf("%s: %g before it is played, then %.0f dB with a peak of %g", name, dsp.Peak(untouched), Level(heard, 220, rate), dsp.Peak(heard))
		}
	}
}
