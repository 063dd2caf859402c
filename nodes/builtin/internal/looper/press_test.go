package looper

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"testing"

	. "tutti/internal/testkit"
	"tutti/nodes"
	"tutti/nodes/builtin/internal/nodetest"
)

const beat = bar / 4

// looping returns a host whose looper has a loop of one bar, with a hit on its second beat,
// and has repeated it once.
func looping(t *testing.T, settings string) *nodetest.Host {
	h := nodetest.New(t, &Type, "bars=1 "+settings)
	playBar(h, []int{loopRecord}, beat)
	wantHits(t, "the first repeat", playBar(h, nil), beat)
	return h
}

// rest plays silence, after some presses.
func rest(h *nodetest.Host, frames int, presses ...int) []float32 {
	for _, action := range presses {
		h.Node.(nodes.Actor).Act(action, h.Frame)
	}
	return h.Play(make([]float32, frames))[0]
}

func stateOf(t *testing.T, h *nodetest.Host) []byte {
	var saved bytes.Buffer
	_, err := h.Node.(nodes.Keeper).State().WriteTo(&saved)
	OK(t, err)
	return saved.Bytes()
}

func TestRedoBringsBackWhatUndoTookUntilSomethingNewIsRecorded(t *testing.T) {
	h := looping(t, "")
	playBar(h, []int{loopOverdub}, 2*beat)
	playBar(h, []int{loopOverdub})
	wantHits(t, "undone", playBar(h, []int{loopUndo}), beat)
	wantHits(t, "redone", playBar(h, []int{loopRedo}), beat, 2*beat)
	playBar(h, []int{loopUndo})
	playBar(h, []int{loopOverdub}, 3*beat)
	playBar(h, []int{loopOverdub})
	wantHits(t, "with nothing to redo", playBar(h, []int{loopRedo}), beat, 3*beat)
}

func TestMultiplyMakesRoomForALongerOverdub(t *testing.T) {
	for name, presses := range map[string][2][]int{
		"before the overdub": {{loopMultiply}, {loopOverdub}},
		"during it":          {{loopOverdub}, {loopMultiply}},
	} {
		h := looping(t, "")
		playBar(h, presses[0])
		wantHits(t, name, playBar(h, presses[1], 3*beat), beat)
		wantHits(t, name, playBar(h, []int{loopOverdub}), beat)
		wantHits(t, name, playBar(h, nil), beat, 3*beat)
		wantHits(t, name, playBar(h, nil), beat)

		h = nodetest.Restore(t, &Type, "", stateOf(t, h))
		wantHits(t, name+", restored", playBar(h, nil), beat)
		wantHits(t, name+", restored", playBar(h, nil), beat, 3*beat)
	}
}

func TestReverseKeepsTheBeatAndAnOverdubComesBackAsPlayed(t *testing.T) {
	h := looping(t, "")
	playBar(h, []int{loopOverdub}, 2000)
	h.Set(map[string]string{"reverse": "true"})
	wantHits(t, "reversed", playBar(h, nil, 5000), 3*beat, bar-2000)
	wantHits(t, "overdubbed", playBar(h, []int{loopOverdub}), 5000, 3*beat, bar-2000)
	h.Set(map[string]string{"reverse": "false"})
	wantHits(t, "forwards again", playBar(h, nil), 2000, beat, bar-5000)
}

func TestHalfSpeedIsAnOctaveDownAndStaysOnTheBar(t *testing.T) {
	h := nodetest.New(t, &Type, "bars=1")
	h.Node.(nodes.Actor).Act(loopRecord, 0)
	h.Play(Sine(bar, 440, nodetest.Rate, 0.5))
	h.Set(map[string]string{"half_speed": "true"})
	nodetest.Near(t, "the level at 220 Hz", Level(rest(h, bar)[beat:], 220, nodetest.Rate), -6.02, 0.01)

	h = looping(t, "")
	h.Set(map[string]string{"half_speed": "true"})
	playBar(h, nil)
	wantHits(t, "the first half", slices.Compact(Onsets(rest(h, bar), 0.9, 100)), 2*beat)
	h.Set(map[string]string{"half_speed": "false"})
	wantHits(t, "at full speed", playBar(h, nil), beat)
}

func TestFeedbackFadesTheLoopOnlyUnderAnOverdub(t *testing.T) {
	h := looping(t, "feedback=50")
	for i, step := range []struct {
		presses []int
		level   float32
	}{{nil, 1}, {[]int{loopOverdub}, 1}, {nil, 0.5}, {[]int{loopOverdub}, 0.25}, {nil, 0.25}, {[]int{loopUndo}, 1}} {
		if got := rest(h, bar, step.presses...)[beat]; got != step.level {
			t.Errorf("bar %d: the hit is at %g, want %g", i, got, step.level)
		}
	}
}

func TestStopAndRestartWaitForTheBar(t *testing.T) {
	h := nodetest.New(t, &Type, "bars=2")
	playBar(h, []int{loopRecord}, 0, 3*beat)
	playBar(h, nil, beat)
	rest(h, beat)
	wantHits(t, "until the bar", Onsets(rest(h, 3*beat, loopStop), 1e-9, 1), 2*beat)
	wantHits(t, "stopped", Onsets(rest(h, bar+2*beat), 1e-9, 1))
	rest(h, 2*beat, loopRestart)
	if out := rest(h, bar); out[0] != 1 || out[3*beat] != 1 {
		t.Errorf("it restarts with %v", Hits(out))
	}
	wantHits(t, "restarted while it plays", playBar(h, []int{loopRestart}), 0, 3*beat)
	wantHits(t, "its second bar", playBar(h, nil), beat)
}

func TestAPhraseKeepsALooperInStepWithTheSong(t *testing.T) {
	h := nodetest.New(t, &Type, "phrase=2")
	playBar(h, nil)
	playBar(h, []int{loopRecord}, 1000)
	playBar(h, nil, beat)
	playBar(h, []int{loopRecord}, 2*beat)
	wantHits(t, "bar 5", playBar(h, nil), beat)
	wantHits(t, "bar 6", playBar(h, nil), 2*beat)
}

func TestALoopOfSetLengthCountsItsBarsThroughAChangeOfMetre(t *testing.T) {
	h := nodetest.New(t, &Type, "bars=2")
	playBar(h, []int{loopRecord}, beat)
	h.Sync.Metre.Count = 3
	h.Sync.Origin = nodes.BarLine{Beat: 4, Bar: 1}
	wantHits(t, "after seven beats", Onsets(rest(h, 12*beat), 0.5, 1), 4*beat, 11*beat)
}

// tread holds the pedal down for some frames, and then rests for some more.
func tread(h *nodetest.Host, down, up int) {
	rest(h, down, loopPedalDown)
	rest(h, up, loopPedalUp)
}

func TestOneFootswitchRecordsUndoesStopsAndClears(t *testing.T) {
	const tap, hold = 2400, 3 * beat
	h := nodetest.New(t, &Type, "")
	tread(h, tap, bar-tap)
	tread(h, tap, bar-tap) // The loop is one silent bar.
	for _, at := range []int{beat, 2 * beat} {
		playBar(h, []int{loopPedal}, at)
		playBar(h, []int{loopPedal})
	}
	wantHits(t, "two overdubs", playBar(h, nil), beat, 2*beat)
	tread(h, hold, bar-hold)
	wantHits(t, "after a hold", playBar(h, nil), beat)

	tread(h, tap, tap)
	tread(h, tap, bar-3*tap)
	wantHits(t, "after a double tap", playBar(h, nil, 3*beat))
	tread(h, tap, bar-tap)
	wantHits(t, "after a tap", playBar(h, nil), beat)

	tread(h, tap, tap)
	tread(h, hold, bar-2*tap-hold)
	if h.Node.(nodes.Keeper).State() != nil {
		t.Error("a double tap that is held does not clear")
	}
	wantHits(t, "after undoing the clear", playBar(h, []int{loopUndo}), beat)
}

func TestASwitchThatSendsNoReleaseIsNeverHeld(t *testing.T) {
	h := looping(t, "")
	playBar(h, []int{loopPedalDown}, 3*beat)
	playBar(h, []int{loopPedalDown})
	wantHits(t, "overdubbed", playBar(h, nil), beat, 3*beat)
}

func TestASaveDuringAPassHasWhatWasPlayedAndDoesNotChangeLater(t *testing.T) {
	h := nodetest.New(t, &Type, "")
	playBar(h, []int{loopRecord}, beat)
	wantHits(t, "a first pass", playBar(nodetest.Restore(t, &Type, "", stateOf(t, h)), nil), beat)

	playBar(h, []int{loopOverdub}, 2*beat)
	keeper := h.Node.(nodes.Keeper)
	state, revision := keeper.State(), keeper.Revision()
	playBar(h, nil, 2*beat+100)
	playBar(h, nil)
	if keeper.Revision() == revision {
		t.Error("what is played after the save does not count as a change")
	}
	var saved bytes.Buffer
	_, err := state.WriteTo(&saved)
	OK(t, err)
	wantHits(t, "an overdub", playBar(nodetest.Restore(t, &Type, "", saved.Bytes()), nil), beat, 2*beat)
	wantHits(t, "the loop itself", playBar(h, nil), beat, 2*beat, 2*beat+100)
}

func TestSavesFromAnotherThreadLeaveThePassWhole(t *testing.T) {
	h := looping(t, "")
	done, ended := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(ended)
		for range done {
			_, _ = h.Node.(nodes.Keeper).State().WriteTo(&bytes.Buffer{}) // A buffer takes anything.
		}
	}()
	h.Node.(nodes.Actor).Act(loopOverdub, h.Frame)
	var want []int
	for i := range 24 {
		done <- struct{}{}
		h.Play(append(make([]float32, bar/24-1000), nodetest.Impulse(1000)...))
		want = append(want, (i+1)*bar/24-1000)
	}
	close(done)
	<-ended
	playBar(h, []int{loopOverdub})
	wantHits(t, "the overdub", playBar(h, nil), slices.Sorted(slices.Values(append(want, beat)))...)
}

func TestAFileBecomesTheLoopOnTheNextBarAndCanBeUndone(t *testing.T) {
	h, dir := looping(t, ""), t.TempDir()
	load := func(path string) error {
		return h.Node.(*looper).LoadFile(path, func() nodes.Sync { return h.Sync })
	}
	file := make([]float32, 3*bar)
	file[bar+100] = 1
	rest(h, 2*beat)
	OK(t, load(WriteWAV(t, dir, "three bars.wav", nodetest.Rate, file)))
	wantHits(t, "loaded", Onsets(rest(h, 2*beat+6*bar), 0.5, 1), 2*beat+bar+100, 2*beat+4*bar+100)

	// One of Tutti's own keeps its bars, though at this tempo it would pass for two.
	own := filepath.Join(dir, "own.wav")
	OK(t, os.WriteFile(own, stateOf(t, h), 0o666))
	wantHits(t, "undone", playBar(h, []int{loopUndo}), beat)
	h.Sync.Tempo = 80
	OK(t, load(own))
	rest(h, 100)
	if caption := h.Node.(nodes.Viewer).View().Caption; caption != "Bars: 3" {
		t.Error(caption)
	}
	Refused(t, load(WriteWAV(t, dir, "short.wav", nodetest.Rate, file[:100])), "short.wav", "0.25")
	Refused(t, load(filepath.Join(dir, "none.wav")), "none.wav")
}

func TestAFileOfAnotherTempoGetsAUsualNumberOfBars(t *testing.T) {
	for natural, want := range map[float64]nodes.Beats{0.3: 1, 3: 3, 3.4: 4, 4.8: 4, 6.02: 6, 7.3: 8} {
		if got := barsFor(natural); got != want {
			t.Errorf("%g bars become %g, want %g", natural, got, want)
		}
	}
}
