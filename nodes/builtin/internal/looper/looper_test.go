package looper

import (
	"bytes"
	"slices"
	"testing"

	"tutti/internal/dsp"
	. "tutti/internal/testkit"
	"tutti/nodes"
	"tutti/nodes/builtin/internal/nodetest"
)

// bar is the frames in a bar at the test host's tempo.
const bar = 2 * nodetest.Rate

// playBar presses some buttons on the bar line, and plays a bar with an impulse on each of
// the given frames. It returns the frames on which the looper added a sound of its own.
func playBar(h *nodetest.Host, presses []int, impulses ...int) []int {
	for _, action := range presses {
		h.Node.(nodes.Actor).Act(action, h.Frame)
	}
	in := make([]float32, bar)
	for _, frame := range impulses {
		in[frame] = 1
	}
	out := h.Play(in)[0]
	dsp.Mix(out, in, -1)
	return Onsets(out, 0.5, 1)
}

func wantHits(t *testing.T, what string, got []int, want ...int) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("%s: the loop sounds on %v, want %v", what, got, want)
	}
}

func TestALoopIsRecordedOverdubbedUndoneAndCleared(t *testing.T) {
	h := nodetest.New(t, &Type, "bars=1")
	wantHits(t, "recording", playBar(h, []int{loopRecord}, 12000))
	wantHits(t, "the first repeat", playBar(h, nil), 12000)
	wantHits(t, "overdubbing", playBar(h, []int{loopOverdub}, 60000), 12000)
	wantHits(t, "after the overdub", playBar(h, []int{loopOverdub}), 12000, 60000)
	wantHits(t, "after undo", playBar(h, []int{loopUndo}), 12000)
	wantHits(t, "after clear", playBar(h, []int{loopClear}))
	wantHits(t, "after undoing the clear", playBar(h, []int{loopUndo}), 12000)
}

func TestKeepLoopsWhatWasPlayedBeforeThePress(t *testing.T) {
	h := nodetest.New(t, &Type, "keep_bars=1")
	playBar(h, nil, 6000)
	playBar(h, nil, 30000)
	wantHits(t, "the kept bar", playBar(h, []int{loopKeep}), 30000)
}

func TestASavedLoopComesBackInPlace(t *testing.T) {
	h := nodetest.New(t, &Type, "bars=1")
	playBar(h, []int{loopRecord}, 12000, 71000)
	playBar(h, nil)
	var saved bytes.Buffer
	_, err := h.Node.(nodes.Keeper).State().WriteTo(&saved)
	OK(t, err)
	wantHits(t, "restored", playBar(nodetest.Restore(t, &Type, "", saved.Bytes()), nil), 12000, 71000)

	_, err = loadLoop(saved.Bytes()[:saved.Len()-1])
	Refused(t, err, "not a whole loop")
}
