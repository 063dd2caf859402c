package engine

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"tutti/engine/session"
	"tutti/internal/dsp"
	. "tutti/internal/testkit"
)

// Sessions find their files.

func playerOf(name, path string) string {
	return fmt.Sprintf("{'name':'%s','nodes':[{'type':'player','params':{'file':%q,'loop':true}}]}", name, path)
}

func soundOf(t testing.TB, path string) []float32 {
	t.Helper()
	doc, err := session.Open(path, testCatalog())
	OK(t, err)
	return renderOf(t, doc, testCatalog(), Rendering{Seconds: 0.01})
}

func TestThePathsLongestTailPlays(t *testing.T) {
	dir := t.TempDir()
	near, deep := Noise(480, 0.1, 1), Noise(480, 0.1, 2)
	WriteWAV(t, dir, "t.wav", rate, near)
	WriteWAV(t, filepath.Dir(File(t, dir, "audio/x", "")), "t.wav", rate, deep)
	for path, want := range map[string][]float32{
		"/Volumes/Studio/Song/t.wav": near, `D:\Song\audio\t.wav`: deep, `\\server\share\Audio\T.WAV`: deep, "../../Old/audio/t.wav": deep,
	} {
		if !slices.Equal(soundOf(t, open(t, dir, playerOf("A", path), testCatalog()).Path()), want) {
			t.Errorf("%s plays something else", path)
		}
	}
	r := newRig(t, "{'name':'A','nodes':[<player>]}", rigOptions{})
	WriteWAV(t, r.dir, "t.wav", rate, near)
	Refused(t, r.try("set A/1/file /mistyped/t.wav"), "/mistyped/t.wav")
}

func TestALinkToASessionIsFollowedAndStays(t *testing.T) {
	dir := t.TempDir()
	file := File(t, dir, "songs/one/s.json", sessionText(playerOf("A", "t.wav")+","+playerOf("B", "u.wav")))
	link := filepath.Join(dir, "link.json")
	OK(t, os.Symlink("songs/one/s.json", link))
	WriteWAV(t, filepath.Dir(file), "t.wav", rate, slices.Repeat([]float32{0.25}, 4800))
	WriteWAV(t, dir, "u.wav", rate, slices.Repeat([]float32{0.5}, 4800))
	if heard := soundOf(t, link); heard[400] != 0.75 {
		t.Fatalf("it plays %g", heard[400])
	}

	r := newRig(t, "", rigOptions{}).reopen(link).do("channel Loop", "add Loop dc", "add Loop utility", "add Loop looper", "play")
	r.runTo(bar-9000).press("record").runTo(2*bar-9000).press("record").runTo(3*bar).do("set Loop/1/bypass on", "save")
	if info, err := os.Lstat(link); err != nil || info.Mode()&os.ModeSymlink == 0 {
		t.Fatal("the link is gone")
	}
	for _, path := range []string{link, file} {
		if heard := soundOf(t, path); dsp.Abs(heard[400]-1) > 0.01 {
			t.Errorf("%s plays %g", path, heard[400])
		}
	}

	dangling := filepath.Join(dir, "new.json")
	OK(t, os.Symlink("songs/new.json", dangling))
	r.do("save " + dangling)
	soundOf(t, filepath.Join(dir, "songs", "new.json"))
}

func TestAFileOnADriveThatComesLatePlaysUnaided(t *testing.T) {
	Home(t)
	stick, elsewhere := filepath.Join(t.TempDir(), "stick"), t.TempDir()
	path := filepath.Join(stick, "t.wav")
	s := newStage(t, playerOf("A", path)+","+playerOf("B", filepath.Join(stick, "u.wav")), null)
	Eventually(t, "it misses both", func() bool { return len(s.status().Missing) == 2 })
	WriteWAV(t, elsewhere, "t.wav", rate, slices.Repeat([]float32{0.25}, 4800))
	WriteWAV(t, elsewhere, "U.WAV", rate, slices.Repeat([]float32{0.5}, 4800))
	s.do("record")
	OK(t, os.Rename(elsewhere, stick))
	Eventually(t, "it has both", func() bool { return s.status().Missing == nil && !s.status().Loading })
	s.playFor(0.3)
	if s.status().Unsaved || s.try("undo") == nil {
		t.Error("it has counted as an edit")
	}
	s.do("quit")
	if take := s.take("001-Master"); take[0] != 0 || dsp.Abs(dsp.Peak(take)-0.75) > 0.01 {
		t.Errorf("it goes from %g to %g", take[0], dsp.Peak(take))
	}
}

func TestFindingOneFileFindsItsNeighbours(t *testing.T) {
	Home(t)
	moved := t.TempDir()
	var want []string
	for _, name := range []string{"bass/1.wav", "drums/2.wav", "drums/renamed.wav"} {
		want = append(want, WriteWAV(t, filepath.Dir(File(t, moved, name, "")), filepath.Base(name), rate, Noise(900, 0.1, 1)))
	}
	s := newStage(t, playerOf("A", `E:\Song\drums\1.wav`)+","+playerOf("B", `E:\Song\drums\2.wav`)+","+
		playerOf("C", `E:\Song\bass\1.wav`)+","+playerOf("D", `E:\Song\keys\2.wav`), null)
	Eventually(t, "it misses all", func() bool { return len(s.status().Missing) == 4 })
	Refused(t, s.try("find "+t.TempDir()), "none of the missing files")
	request := s.request("find")
	request.Command = &session.Command{Verb: "find", Args: []string{want[2], s.status().Missing[1]}}
	_, err := s.client.Do(request)
	OK(t, err)
	if status := s.status(); !slices.Equal(status.Missing, []string{"E:/Song/keys/2.wav"}) || !status.Unsaved {
		t.Fatalf("it still misses %q", status.Missing)
	}
	s.do("remove D", "save")
	doc, err := session.Open(s.status().Session, testCatalog())
	OK(t, err)
	if files := doc.Session().Files(); !slices.Equal(files, want) {
		t.Errorf("it has saved %q", files)
	}
}

func TestCollectingThroughALinkBringsTheStateOfAPluginThatFails(t *testing.T) {
	Home(t)
	plugin, kind := newSloth(t)
	plugin.fails.Store(true)
	s := newStage(t, "{'name':'A'}", null, kind)
	file := File(t, s.dir, "songs/s.json", sessionText(fmt.Sprintf("{'name':'A','nodes':[{'type':'sloth','state':%q}]}", File(t, t.TempDir(), "far.state", "7"))))
	OK(t, os.Symlink(file, filepath.Join(s.dir, "link.json")))
	s.do("open link.json", "collect")
	doc, err := session.Open(file, testCatalog())
	OK(t, err)
	if state := doc.Session().Channels[0].Nodes[0].State; state != filepath.Join(s.dir, "songs", "s files", "far.state") || contentOf(t, state) != "7" {
		t.Errorf("its state is %s", state)
	}
}
