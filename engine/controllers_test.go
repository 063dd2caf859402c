package engine

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"tutti/engine/session"
	. "tutti/internal/testkit"
)

// wantMoves sends each step's messages, and then compares a target with the value after its "=".
func (r *rig) wantMoves(target string, steps ...string) {
	r.t.Helper()
	cmd, err := r.Parse([]string{"press", target}, "")
	OK(r.t, err)
	for _, step := range steps {
		messages, want, _ := strings.Cut(step, "=")
		d, err := r.send(messages).Doc.Session().Dial(session.Target{Subject: cmd.Subject, Key: cmd.Arg(0)})
		OK(r.t, err)
		if fmt.Sprint(d.Value) != want {
			r.t.Errorf("%s after %s: %g, want %s", target, messages, d.Value, want)
		}
	}
}

func (r *rig) wantMapping(want string) {
	r.t.Helper()
	var got []string
	for _, m := range r.Doc.Session().Mappings {
		got = append(got, fmt.Sprint(m.Message, " ", m.Mode))
	}
	if strings.Join(got, "; ") != want {
		r.t.Errorf("the mappings are %q, want %q", got, want)
	}
}

func (r *rig) saveAndReopen() {
	r.t.Helper()
	doc, err := session.Open(r.do("save").Doc.Path(), r.Types)
	OK(r.t, err)
	r.Doc = doc
	r.reload()
}

func TestLearnFindsTheControlThatIsMeant(t *testing.T) {
	for messages, want := range map[string]string{
		"B00000 B02001 C005":                        "program 1 5 toggle",
		"B00001 B00002 B00003":                      "cc 1 0 absolute", // Some devices have a fader there.
		"B06302 B0622C B00640":                      "nrpn 1 300 absolute",
		"B06500 B06400 B0060C B02600 B0657F B0647F": "",
		"B06302 B0622C B0637F B0627F B00640":        "cc 1 6 absolute",
		"D040":                                      "pressure 1 absolute",
		"923C40 D210":                               "pressure 3 absolute",
		"903C40 A03C10":                             "keypressure 1 60 absolute",
		"903C40 803C00 D010":                        "note 1 60 momentary",
		"B01040 B03000":                             "cc14 1 16 absolute",
		"B03000 B01040 B03005":                      "cc14 1 16 absolute",
		"B01040 B13000":                             "cc 1 16 absolute",
		"B05040 B07000":                             "cc 1 80 absolute",
		"B0107D B0107E B0107F B0107E B0107F":        "cc 1 16 absolute",
		"B01001 B01001 B01001 B0107F":               "cc 1 16 relative",
		"B01041 B01042 B01041 B01041 B01041 B0103F": "cc 1 16 relative64",
		"B01001 B01001 B01001 B01041":               "cc 1 16 relative_signed",
		"B01001 B0107F":                             "cc 1 16 relative",
		"B01001 B01041":                             "cc 1 16 relative_signed",
		"B01041 B01041 B01041 B01001":               "cc 1 16 relative_signed",
	} {
		t.Run(messages, func(t *testing.T) {
			r := controllerRig(t).do("learn A/pan")
			for message := range strings.FieldsSeq(messages) {
				r.send(message)
			}
			r.wantMapping(want)
			r.saveAndReopen()
			r.wantMapping(want)
		})
	}
}

func TestAnNRPNAloneMovesItsTarget(t *testing.T) {
	r := controllerRig(t).do("learn A/pan").send("B06302 B0622C B00640")
	r.departures()
	r.wantMoves("A/pan", "B00641=0.02", "B06302 B0622C B0067F=1", "B0622D B00600=1", "B06500 B06400 B00602=1",
		"B06302 B0622C B00640 B0266F=0.0136", "B06000=0.03", "B06100 B06100=0")
	var data []string
	for _, d := range r.departures() {
		if d.Data1 < 98 {
			data = append(data, fmt.Sprint(d.Data1, "=", d.Data2))
		}
	}
	if fmt.Sprint(data) != "[6=0 6=2]" {
		t.Errorf("the instruments have heard %v, and not just the other parameters' data", data)
	}
}

func TestPressureWorksLikeAKnob(t *testing.T) {
	r := controllerRig(t).do("learn A/pan")
	r.wantMoves("A/pan", "D040=0", "D010=0", "D041=0.02", "D07F=1", "D100=1", "D000=-1")
}

func TestAPairHasFourteenBits(t *testing.T) {
	r := controllerRig(t).do("learn A/pan").send("B01040 B03000")
	if undo, _ := r.Doc.Steps(); undo != 1 {
		t.Errorf("learning has taken %d undo steps", undo)
	}
	r.departures()
	r.wantMoves("A/pan", "B0306F=0.0136", "B01040 B03070=0.0137", "B01040 B03000=0", "B0107F B0307F=1", "B01000=-1")
	if sent := r.departures(); len(sent) > 0 {
		t.Errorf("the instruments have heard %v", sent)
	}
}

func TestEachKindOfEncoderStepsBothWays(t *testing.T) {
	for mode, values := range map[string][3]string{"relative": {"01", "7F", "7B"}, "relative64": {"41", "3F", "3B"}, "relative_signed": {"01", "41", "45"}} {
		r := controllerRig(t).do("map A/pan cc 1 20", "set mapping1/mode "+mode)
		r.wantMoves("A/pan", "B014"+values[0]+"=0.02", "B014"+values[1]+"=0", "B014"+values[2]+"=-0.08")
	}
}

func TestLearningTellsALatchingSwitchFromOneThatSpringsBack(t *testing.T) {
	for _, treads := range [][2]string{{"B0507F", "B05000"}, {"B05000", "B0507F"}, {"90307F", "803000"}, {"B0507F", "B0507F"}} {
		r := controllerRig(t).do("learn A/mute").send(treads[0])
		r.run(rate)
		r.wantMoves("A/mute", treads[1]+"=1", treads[0]+"=0", treads[1]+"=1")
		r.saveAndReopen()
		r.wantMoves("A/mute", treads[0]+"=0", treads[1]+"=1")
	}
	r := controllerRig(t).do("learn A/mute").send("B0507F")
	r.run(rate * 9 / 10)
	r.send("B05000").run(2 * rate)
	r.wantMoves("A/mute", "B0507F=1", "B05000=1", "B0507F=0")

	r = controllerRig(t).do("learn play").send("B0507F")
	r.run(rate)
	if !r.send("B05000").Status().Playing || r.send("B0507F").Status().Playing {
		t.Error("a tread has not pressed the button")
	}

	r = controllerRig(t).do("learn A/mute").send("B0507F").do("set mapping1/mode momentary")
	r.run(2 * rate)
	r.wantMapping("cc 1 80 momentary")
}

func TestASceneWinsOverAKnobInItsBlockAndArmsTakeover(t *testing.T) {
	for _, block := range []string{"B00A10 C000", "C000 B00A10", "C000 B00A7F", "B00A10 C000 B00A11", "B00A10 90247F"} {
		r := controllerRig(t).do("set A/pan 0.5", "store Right", "set A/pan 0", "map A/pan cc 1 10", "map scene1/recall note 1 36")
		r.wantMoves("A/pan", "B00A40=0.01", "B00A20=-0.5", block+"=0.5")
		r.wantMoves("A/pan", "B00A5F=0.5", "B00A00=-1")
	}
}

func TestTakeoverArmsAgainAfterAnythingElse(t *testing.T) {
	for edit, want := range map[string]string{"undo": "0", "set A/pan 1": "1", "set mapping1/min 0": "-0.5", "set mapping1/curve exponential": "-0.5"} {
		r := controllerRig(t).do("map A/pan cc 1 10")
		r.wantMoves("A/pan", "B00A40=0.01", "B00A20=-0.5")
		r.do(edit).wantMoves("A/pan", "B00A21="+want)
	}
}

func TestAMappingFollowsItsCurve(t *testing.T) {
	for curve, want := range map[string][2]string{"linear": {"25", "50"}, "exponential": {"6", "25"}, "logarithmic": {"44", "75"}, "s-curve": {"15", "51"}} {
		r := controllerRig(t).do("set A/1/resonance 0", "map A/1/resonance cc 1 1", "set mapping1/curve "+curve)
		r.saveAndReopen()
		r.wantMoves("A/1/resonance", "B00100=0", "B00120="+want[0], "B00140="+want[1], "B0017F=100")
		// The control meets a value where the curve puts it.
		r.do("set A/1/resonance "+want[0]).wantMoves("A/1/resonance", "B00128="+want[0], "B00120="+want[0], "B00100=0")
	}
	Refused(t, controllerRig(t).do("map A/pan cc 1 1").try("set mapping1/curve exponentials"), "exponential")
}

func TestBadMessagesAreRefused(t *testing.T) {
	r := controllerRig(t)
	for _, message := range []string{"cc14 1 32", "nrpn 1 16383", "nrpn 17 1", "pressure 1 5", "cc 1 128", "cc 1 -1", "cc 1", "keypressure 1"} {
		Refused(t, r.try("map A/pan "+message), message, "is not a message")
	}
}

func TestSceneProgramsChoosesTheChannelThatRecalls(t *testing.T) {
	for setting, want := range map[string][3]string{"all": {"One", "Two", ""}, "off": {"", "", `"off"`}, "16": {"", "Two", "16"}} {
		r := controllerRig(t).do("store One", "store Two", "set scene_programs "+setting)
		r.saveAndReopen()
		r.Performer.Reset()
		if got := [2]string{r.send("C000").Status().Scene, r.send("CF01").Status().Scene}; got != [2]string(want[:2]) || len(r.departures()) != 2 {
			t.Errorf("with %s, the scenes were %q, or an instrument has missed its program", setting, got)
		}
		saved, err := os.ReadFile(r.Doc.Path())
		OK(t, err)
		if strings.Contains(string(saved), `"scene_programs": `+want[2]) != (want[2] != "") {
			t.Errorf("%s is saved as %s", setting, saved)
		}
	}
	for _, bad := range []string{"0", "17", "-1", "1.5", `"some"`, "true"} {
		_, err := session.Parse([]byte(`{"version": 2, "scene_programs": `+bad+`}`), "", testCatalog())
		Refused(t, err, "scene_programs")
	}
}
