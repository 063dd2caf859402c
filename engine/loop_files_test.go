package engine

import (
	"os"
	"path/filepath"
	"testing"

	"tutti/engine/session"
	. "tutti/internal/testkit"
)

func TestALoopGoesToAFileAndIntoAnotherLooper(t *testing.T) {
	r := loopRig(t, "<downbeat>", "", 128).do("set Loop/3/bars 1", "play")
	Refused(t, r.try("saveloop Loop/3 riff.wav"), "empty")
	r.press("record").runTo(2 * bar).do("saveloop Loop/3 riff.wav")
	riff := filepath.Join(r.dir, "riff.wav")
	wantHits(t, ReadAudio(t, riff)[0], map[int]float32{0: 1.0 / 16})

	Refused(t, r.try("saveloop Loop/3 test.json"), "test.json", ".wav")
	Refused(t, r.try("loadloop Loop/3 test.json"), "test.json")
	Refused(t, r.try("loadloop Loop/1 riff.wav"), "needs a looper")
	Refused(t, r.do("import riff.wav").try("saveloop Loop/3 riff.wav"), "plays that file")

	// The session keeps the loop itself, even if no block has been played since.
	other := newRig(t, "{'name':'L','nodes':[<looper>]}", rigOptions{}).do("loadloop L/1 "+riff, "save")
	OK(t, os.Remove(riff))
	doc, err := session.Open(other.Doc.Path(), other.Types)
	OK(t, err)
	want := map[int]float32{0: 1.0 / 16, bar: 1.0 / 16}
	wantHits(t, renderOf(t, doc, testCatalog(), Rendering{Seconds: 3}), want)
	wantHits(t, other.do("play").run(3*rate), want)
}

func TestALearntFootswitchTellsATapFromAHold(t *testing.T) {
	r := loopRig(t, "<downbeat>", "", 128).do("set Loop/3/bars 1", "learn Loop/3/pedal", "play")
	tread := func(at, frames int) {
		r.runTo(at).do("midi B0507F").run(frames)
		r.do("midi B05000")
	}
	tread(0, 2000) // This one is learnt.
	tread(bar-beat, 2000)
	tread(3*bar-beat, 2000)
	tread(4*bar-beat, 2000)
	r.runTo(4*bar + beat).do("set Cue/mute on")
	wantHits(t, r.barOf(5), map[int]float32{0: 2.0 / 16})
	tread(6*bar+beat, 1.2*rate)
	wantHits(t, r.barOf(7), map[int]float32{0: 1.0 / 16})
	tread(8*bar+beat, 2000)
	tread(8*bar+beat+8000, 2000)
	wantHits(t, r.barOf(9), nil)
}
