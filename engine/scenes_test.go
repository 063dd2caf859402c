package engine

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"tutti/engine/session"
	"tutti/internal/dsp"
	. "tutti/internal/testkit"
	"tutti/nodes"
)

// Both channels of a swap add up to the same level, so one goes to each side.
const lateAndDirect = "{'name':'Late','pan':-1,'nodes':[<dc>,<utility>,D(1600),<utility>]},{'name':'Direct','pan':1,'nodes':[<dc>]}"

// sides plays on, and returns both outputs.
func (r *rig) sides(frames int) (out dsp.Stereo) {
	for left := frames; left > 0; {
		n := min(left, r.Device.Block)
		out[0] = append(out[0], r.run(n)...)
		out[1] = append(out[1], r.Out[1][:n]...)
		left -= n
	}
	return out
}

// fadeEnd returns the first frame from which a signal stays as it ends.
func fadeEnd(signal []float32) int {
	at := len(signal) - 1
	for at > 0 && signal[at-1] == signal[at] {
		at--
	}
	return at
}

func TestASceneOnTheBarIsHeardOnTheLineOnEveryPath(t *testing.T) {
	const line = 4*beat + 1600
	for _, late := range []string{
		"set Late/mute on", "set Late/2/gain_db -144", "set Late/4/gain_db -144", "set Late/1/bypass on", "set Direct/solo on",
		"set Late/mute on;set Direct/live on", "set Late/2/gain_db -144;set Late/live on;add Master latency;set Master/1/frames 1600",
	} {
		for _, block := range []int{37, 1024} {
			r := newRig(t, lateAndDirect, rigOptions{block: block})
			r.do("set Direct/mute on", "store Late", "set Direct/mute off").do(strings.Split(late, ";")...).do("store Direct")
			r.do("scene Late", "set scene1/on_bar on", "set scene2/on_bar on").run(beat)
			r.do("play").run(beat)
			for _, scene := range []string{"Direct", "Late"} {
				out := r.do("scene " + scene).sides(4 * beat)
				if left, right := beat+fadeEnd(out[0]), beat+fadeEnd(out[1]); left != line-1 || right != line-1 {
					t.Errorf("%s, to %s in blocks of %d: the fades end on %d and %d, want %d", late, scene, block, left, right, line-1)
				}
				dsp.Mix(out[0], out[1], 1)
				if low, high := slices.Min(out[0]), slices.Max(out[0]); low < 0.2499 || high > 0.2501 {
					t.Errorf("%s, to %s: the sum goes from %g to %g", late, scene, low, high)
				}
			}
		}
	}
}

func TestASceneIsHeardAsSoonAsEveryPathCanHaveIt(t *testing.T) {
	r := newRig(t, lateAndDirect, rigOptions{}).do("store Both", "set Late/mute on", "set Direct/mute on", "store None", "scene Both")
	r.run(beat)
	out := r.do("scene None").sides(beat)
	if left, right := fadeEnd(out[0]), fadeEnd(out[1]); left != 1600+479 || right != left {
		t.Errorf("the fades end on %d and %d", left, right)
	}
	if out := r.do("set Late/mute off").run(beat); fadeEnd(out) != 479 {
		t.Errorf("one fader alone takes %d frames", fadeEnd(out))
	}
}

// noteLog is a node that writes down the messages that it hears, in hex.
func noteLog(heard *[]string) *nodes.Type {
	kind := nodeType("log", func(_ *scripted, b *nodes.Block) {
		for _, m := range b.MIDI {
			*heard = append(*heard, fmt.Sprintf("%02X%02X%02X", m.Status, m.Data1, m.Data2))
		}
	})
	kind.Hears = true
	return kind
}

func TestNewMIDISettingsAreForNewNotesOnly(t *testing.T) {
	for script, want := range map[string]string{
		"midi 903C7F;set A/transpose 5;midi 903E7F":                                  "903C7F 90437F",
		"midi 903C7F;set A/transpose 5;midi A03C10;midi 803C00;midi 903C7F":          "903C7F A03C10 803C00 90417F",
		"midi B0407F;set A/transpose 5;midi 903C7F;midi 803C00":                      "B0407F 90417F 804100",
		"midi 903C7F;set A/key_low 70;midi 903E7F;midi 803E00;midi 803C00":           "903C7F 803C00",
		"midi 903C7F;midi B0407F;set A/midi_channel 2;midi 803C00;midi B04000":       "903C7F B0407F 803C00 B04000",
		"midi 903C7F;set A/closed on;midi 903E7F;note A 64 100;midi 803C00":          "903C7F 803C00",
		"store Up;set A/transpose -2;midi 903C7F;scene Up;midi 903C7F;midi 803C00":   "903A7F 803A00 903C7F 803C00",
		"midi 903C7F;set A/transpose 1;undo;redo;add A eq;move A/2 1;midi 803C00":    "903C7F 803C00",
		"midi 903C7F;move A/1 2;midi 903E7F;move A/2 1;midi 803C00;undo;midi 803E00": "903C7F 903E7F 803C00 803E00",
	} {
		var heard []string
		r := newRig(t, "{'name':'A','midi_in':'all','nodes':[D(300),<log>]}", rigOptions{types: []*nodes.Type{noteLog(&heard)}})
		for line := range strings.SplitSeq(script, ";") {
			r.do(line).run(256)
		}
		r.run(2000)
		if got := strings.Join(heard, " "); got != want {
			t.Errorf("%s: heard %s, want %s", script, got, want)
		}
	}
}

func TestAHeldNoteSoundsTheSameThroughAChangeOfTranspose(t *testing.T) {
	play := func(script string) []float32 {
		r := newRig(t, "{'name':'A','midi_in':'all','nodes':[<synth>]}", rigOptions{})
		for line := range strings.SplitSeq(script, ";") {
			r.do(line).run(beat / 2)
		}
		return r.heard
	}
	for script, twin := range map[string]string{
		"midi 90457F;set A/transpose 12;midi 804500":                         "midi 90457F;set A/pan 0;midi 804500",
		"midi B0407F;set A/transpose 12;midi 90457F;midi 804500;midi B04000": "midi B0407F;set A/pan 0;midi 90517F;midi 805100;midi B04000",
	} {
		if got, want := play(script), play(twin); Difference(got, want) != 0 || dsp.Peak(want) == 0 {
			t.Errorf("%s differs by %g", script, Difference(got, want))
		}
	}
}

func TestTheKeysTemplateLetsHeldNotesRingOn(t *testing.T) {
	text, err := os.ReadFile("../assets/templates/keys.json")
	OK(t, err)
	play := func(script ...string) []float32 {
		r := newRig(t, "", rigOptions{})
		r.Doc, err = session.Open(File(t, r.dir, "keys.json", string(text)), r.Types)
		OK(t, err)
		r.reload()
		r.do("set Hall/mute on", "scene Pad", "midi B0407F", "midi 90457F").run(beat)
		r.do("midi 804500").run(beat)
		return r.do(script...).run(beat)
	}
	held := play()
	if Difference(play("scene Piano"), held) != 0 || dsp.Peak(held[beat/2:]) < 0.001 {
		t.Error("the pad does not ring on in the scene Piano")
	}
	if Difference(play("scene Piano", "midi 90487F"), play("scene Piano", "set Pad/midi_channel 9", "midi 90487F")) != 0 {
		t.Error("the pad takes a new note in the scene Piano")
	}
	if Difference(play("scene Piano", "midi 90487F"), held) < 0.01 {
		t.Error("the piano takes no new note")
	}
	if dsp.Peak(play("set Pad/mute on", "scene Layer")[480:]) != 0 {
		t.Error("a mute does not mute")
	}
}

func TestAScenesMIDISettingsAreSavedAndOpened(t *testing.T) {
	r := newRig(t, "{'name':'A','midi_in':'all'},{'name':'Voice'}", rigOptions{})
	r.do("set A/transpose -12", "set A/key_high 59", "set A/closed on", "store Low", "set A/transpose 0", "set A/key_high 127", "save")
	text, err := os.ReadFile(r.Doc.Path())
	OK(t, err)
	if count := strings.Count(string(text), `"key_low"`); count != 1 {
		t.Errorf("%d channels have MIDI settings in the scene", count)
	}
	r.Doc, err = session.Open(r.Doc.Path(), r.Types)
	OK(t, err)
	r.reload()
	if !r.Doc.Session().Channels[0].MIDI.Closed {
		t.Error("the channel has opened")
	}
	got := r.do("set A/closed off", "scene Low").Doc.Session().Channels[0].MIDI
	if got.Transpose != -12 || got.High != 59 || !got.Closed {
		t.Errorf("the scene recalls %+v", got)
	}
}
