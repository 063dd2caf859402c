package engine

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"tutti/engine/control"
	"tutti/engine/session"
	. "tutti/internal/testkit"
)

// Nothing is overwritten by surprise.

func contentOf(t testing.TB, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	OK(t, err)
	return string(data)
}

// reopen has the rig play a file, as another engine would.
func (r *rig) reopen(path string) *rig {
	r.t.Helper()
	doc, err := session.Open(path, r.Types)
	OK(r.t, err)
	OK(r.t, r.Loop.Do(func() error { return r.Replace(doc) }))
	return r
}

func TestASaveDoesNotUndoAnotherEngines(t *testing.T) {
	first := newRig(t, "{'name':'A'}", rigOptions{})
	path := first.Doc.Path()
	second := newRig(t, "", rigOptions{}).reopen(path)
	first.do("channel Bass", "save", "tempo 90", "save")
	second.do("channel Horn")
	for _, line := range []string{"save", "save " + path, "snapshot " + path} {
		Refused(t, second.try(line), path, "changed by another program")
	}
	if !strings.Contains(contentOf(t, path), "Bass") || !second.Status().Unsaved {
		t.Fatal("the first engine's work is gone, or the second's passes for saved")
	}
	second.do("overwrite", "tempo 80", "save")
	if kept := contentOf(t, filepath.Join(first.dir, "test backups", "test 3.json")); !strings.Contains(kept, "Bass") {
		t.Errorf("the backup holds %s", kept)
	}
	Refused(t, first.try("save"), "changed by another program")
}

func TestAHalfDoneEditOfTheFileIsKeptAndATouchIsNoChange(t *testing.T) {
	r := newRig(t, "{'name':'A'}", rigOptions{})
	File(t, r.dir, "test.json", contentOf(t, r.Doc.Path()))
	r.do("save", "tempo 90", "snapshot test.json", "save")
	File(t, r.dir, "test.json", `{"version": 2, "chan`)
	Refused(t, r.try("save"), "changed by another program")
	OK(t, os.Remove(r.Doc.Path()))
	r.do("save")
}

func TestAReadOnlyFileAndOneThatIsNoSessionAreRefused(t *testing.T) {
	r := newRig(t, "{'name':'A'}", rigOptions{}).do("tempo 90")
	OK(t, os.Chmod(r.Doc.Path(), 0o444))
	audio := WriteWAV(t, r.dir, "back.wav", rate, Noise(24000, 0.1, 1))
	other := File(t, r.dir, "package.json", `{"version": "1.0", "channels": ["stable"]}`)
	for path, cause := range map[string]string{r.Doc.Path(): "read-only", audio: "not a session", other: "not a session"} {
		before := contentOf(t, path)
		Refused(t, r.try("save "+path), path, cause)
		Refused(t, r.try("snapshot "+path), path, cause)
		if contentOf(t, path) != before || !r.Status().Unsaved {
			t.Errorf("%s has been replaced", path)
		}
	}
	r.do("save " + File(t, r.dir, "empty.json", ""))
}

func TestTheLastTenSavesCanBeRestored(t *testing.T) {
	Home(t)
	s := newStage(t, "{'name':'A'}", null)
	s.do("import " + WriteWAV(t, s.dir, "t.wav", rate, Noise(900, 0.1, 1)))
	for tempo := 61; tempo <= 73; tempo++ {
		s.do(fmt.Sprint("tempo ", tempo), "save", "save")
	}
	backups := answer[[]control.Backup](s, "backups")
	if len(backups) != 10 {
		t.Fatalf("there are %d backups", len(backups))
	}
	doc, err := session.Open(backups[0].Path, testCatalog())
	OK(t, err)
	if files := doc.Session().Files(); doc.Session().Tempo != 72 || !slices.Equal(files, []string{filepath.Join(s.dir, "t.wav")}) {
		t.Errorf("the newest is at %g BPM, and plays %q", doc.Session().Tempo, files)
	}
	Refused(t, s.try("restore 11"), "it has 10")
	if status := s.do("restore 10").status(); status.Tempo != 63 || !status.Unsaved || status.Session != filepath.Join(s.dir, "test.json") || status.Warnings != nil {
		t.Errorf("the oldest comes back as %+v", status)
	}
	if tempo := s.do("save", "restore 1").status().Tempo; tempo != 73 {
		t.Errorf("the save that the restored one has replaced is at %g BPM", tempo)
	}
}

func TestARenderReplacesNothingThatTheSessionUses(t *testing.T) {
	r := loopRig(t, "<tone>", "", 128).do("record")
	r.runTo(bar - 9000).press("record").runTo(2*bar - 9000).press("record").runTo(3 * bar).do("stop").run(rate)
	r.do("remove Cue", "save", "snapshot other.json")
	doc, err := session.Open(r.Doc.Path(), testCatalog())
	OK(t, err)
	imported := WriteWAV(t, r.dir, "imported.wav", rate, Noise(900, 0.1, 1))
	link := filepath.Join(r.dir, "link.wav")
	OK(t, os.Symlink(imported, link))
	script := File(t, r.dir, "script", "0.01 import "+imported+"\n0.02 undo")
	loop := session.UsesOf(doc.Session())[0].Path
	for _, path := range []string{loop, imported, link, filepath.Join(r.dir, "takes", "001-Master.wav"), filepath.Join(r.dir, "other.json")} {
		before := contentOf(t, path)
		Refused(t, Render(t.Context(), doc, testCatalog(), Rendering{Output: path, Seconds: 0.1, Script: script}), "cannot write "+path)
		if contentOf(t, path) != before {
			t.Errorf("%s has been replaced", path)
		}
		doc, err = session.Open(r.Doc.Path(), testCatalog())
		OK(t, err)
	}
	// The window exports a snapshot, which names copies of the loops.
	Refused(t, Render(t.Context(), open(t, t.TempDir(), "", testCatalog()), testCatalog(), Rendering{Output: loop, Seconds: 0.1}), "is a loop")
}

func TestAScriptTakesCommentsAndDecimalCommas(t *testing.T) {
	dir := t.TempDir()
	render := func(script string) []float32 {
		doc := open(t, dir, "{'name':'a','nodes':[<dc>]}, {'name':'Take #2','nodes':[<dc>]}, {'name':'No # 5','nodes':[<dc>]}", testCatalog())
		return renderOf(t, doc, testCatalog(), Rendering{Seconds: 1.5, Script: File(t, dir, "script", script)})
	}
	want := render("0.5 set a/gain_db -6.5\n0.75 set 'Take #2/mute' on\n1.25 remove 'No # 5'\n1.4 quit")
	for _, script := range []string{
		"0.5 set a/gain_db -6.5  # quieter\n0.75 set Take #2/mute on # it's \"off\n1.25 remove No # 5\n1.4 quit #done",
		"0,5 set a/gain_db -6,5\n0,75 set Take #2/mute on\t#out\n1,250 remove No # 5 # gone\n1,4 quit #",
	} {
		if !slices.Equal(render(script), want) || want[0] == want[rate] {
			t.Errorf("this plays something else:\n%s", script)
		}
	}
	for script, cause := range map[string]string{"0 remove a #3": "usage: remove", "0 set a/gain_db loud # x": `"loud" is not a number`, "0 add a latency\n0 set a/1/frames 1,500": "1.500 or 1500"} {
		doc := open(t, dir, "{'name':'a'}", testCatalog())
		Refused(t, Render(t.Context(), doc, testCatalog(), Rendering{Output: os.DevNull, Seconds: 1, Script: File(t, dir, "script", script)}), cause)
	}
}

func TestAChannelIsNamedHoweverItsAccentsAreEncoded(t *testing.T) {
	r := newRig(t, "{'name':'Flu\u0302te'}", rigOptions{}).do("set Flûte/mute on")
	if !r.Doc.Session().Channels[0].Mute {
		t.Error("it is not muted")
	}
}
