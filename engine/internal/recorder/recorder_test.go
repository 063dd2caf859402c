package recorder

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"

	"tutti/internal/dsp"
	"tutti/internal/testkit"
	"tutti/internal/timing/transport"
	"tutti/nodes"
)

// A low rate keeps the five seconds of a tap's queue short.
const rate = 8000

type studio struct {
	*Recorder
	t   *testing.T
	dir string
}

func newStudio(t *testing.T) *studio {
	s := &studio{New(rate), t, filepath.Join(t.TempDir(), "takes")}
	s.SetDirs(s.dir)
	return s
}

// play gives a tap a signal, as the frames of a take from some place on.
func play(tap *Tap, take transport.Take, at int, signal []float32) {
	tap.Write(dsp.Stereo{signal, signal}, transport.Moment{Take: take, Into: nodes.Frames(at)})
}

// stop gives each tap a block that is in no take, and drains them.
func (s *studio) stop(taps ...*Tap) {
	for _, tap := range taps {
		play(tap, 0, 0, make([]float32, 64))
	}
	s.Drain()
}

func (s *studio) take(name string) []float32 {
	return testkit.ReadAudio(s.t, filepath.Join(s.dir, name))[0]
}

func (s *studio) wantTake(name string, want []float32) {
	s.t.Helper()
	if got := s.take(name); !slices.Equal(got, want) {
		s.t.Errorf("%s has %d frames of %d, and is off by %g", name, len(got), len(want), testkit.Difference(got, want))
	}
}

// wantReports wants one report for each text, and returns them.
func (s *studio) wantReports(texts ...string) []Report {
	s.t.Helper()
	reports := s.Reports()
	if !slices.EqualFunc(reports, texts, func(r Report, text string) bool { return strings.Contains(r.Text, text) }) {
		s.t.Fatalf("it reports %+v, want %q", reports, texts)
	}
	return reports
}

func TestATakeIsItsBlocksBitForBitWhileAnotherThreadDrains(t *testing.T) {
	s := newStudio(t)
	tap := s.Tap("Bass")
	want := dsp.Stereo{testkit.Noise(4*rate, 1, 1), testkit.Noise(4*rate, 1, 2)} // The queue holds all of it, so a stall is harmless.
	var audio sync.WaitGroup
	audio.Go(func() {
		random := rand.New(rand.NewPCG(1, 1))
		for at := 0; at < 4*rate; {
			end := min(4*rate, at+1+random.IntN(3000))
			tap.Write(dsp.Slice(want, at, end), transport.Moment{Take: 1, Into: nodes.Frames(at)})
			at = end
		}
		play(tap, 0, 0, nil)
	})
	testkit.Eventually(t, "the take is reported", func() bool {
		s.Drain()
		return len(s.Reports()) > 0
	})
	audio.Wait()
	if got := testkit.ReadAudio(t, filepath.Join(s.dir, "001-Bass.wav")); !slices.Equal(got[0], want[0]) || !slices.Equal(got[1], want[1]) {
		t.Error("the take is not what was played")
	}
}

func TestTakesAreNumberedAfterThoseInTheFolderAndReportedOnce(t *testing.T) {
	s := newStudio(t)
	testkit.File(t, s.dir, "041-Old.wav", "")
	first, twin := s.Tap("Voice"), s.Tap("Voice")
	a, b := testkit.Noise(100, 1, 1), testkit.Noise(2000, 1, 2)
	play(first, 1, 0, a)
	play(twin, 1, 0, b)
	s.Drain()
	s.stop(first, twin)
	s.wantReports("take 042 is in " + s.dir)
	if files, _ := filepath.Glob(filepath.Join(s.dir, "042-Voice*.wav")); len(files) != 2 {
		t.Errorf("two channels of one name have left %q", files)
	}

	first.Rename("../Lead")
	play(first, 2, 0, a)
	play(first, 3, 0, b) // A new take needs no stop before it.
	s.stop(first)
	s.wantReports("take 043", "take 044")
	for pattern, want := range map[string][]float32{"043-*Lead.wav": a, "044-*Lead.wav": b} {
		files, _ := filepath.Glob(filepath.Join(s.dir, pattern))
		if len(files) != 1 {
			t.Fatalf("%s fits %q", pattern, files)
		}
		s.wantTake(filepath.Base(files[0]), want)
	}
}

func TestACountInAndAnEndThatIsSeenTwiceAreLeftOut(t *testing.T) {
	s := newStudio(t)
	tap, signal := s.Tap("A"), testkit.Noise(500, 1, 1)
	tap.Write(dsp.NewStereo(300), transport.Moment{Sync: nodes.Sync{CountingIn: true}, Take: 1})
	play(tap, 1, 0, signal)
	s.stop(tap)
	play(tap, 1, 400, signal[400:]) // The latency has grown.
	s.stop(tap)
	s.wantTake("001-A.wav", signal)
	s.wantReports("take 001")
}

func TestAfterAChangeOfLatencyTheRestLinesUpWithoutAClick(t *testing.T) {
	const jumpAt = 3000
	signal := testkit.Sine(10000, 20, rate, 0.9)
	for _, jump := range []int{700, -700, -2500} {
		s := newStudio(t)
		tap := s.Tap("A")
		play(tap, 1, 0, signal[:jumpAt])
		play(tap, 1, jumpAt+jump, signal[jumpAt+jump:])
		s.stop(tap)
		take := s.take("001-A.wav")
		before, after := jumpAt-spliceFrames, jumpAt+max(0, jump)+spliceFrames
		if !slices.Equal(take[:before], signal[:before]) || !slices.Equal(take[after:], signal[after:]) {
			t.Errorf("a jump of %d has moved the audio", jump)
		}
		if step := testkit.Steepest(take); step > 0.02 || dsp.Peak(take[jumpAt:jumpAt+max(0, jump)]) != 0 {
			t.Errorf("a jump of %d leaves a step of %g, or sound in the gap", jump, step)
		}
	}
}

func TestAStalledDiskLeavesAGapAndAWarning(t *testing.T) {
	s := newStudio(t)
	tap, signal := s.Tap("A"), testkit.Noise(12*rate, 1, 1)
	play(tap, 1, 0, signal[:11*rate])
	s.Drain()
	play(tap, 1, 11*rate, signal[11*rate:])
	s.stop(tap)
	take, after := s.take("001-A.wav"), 11*rate+spliceFrames
	if !slices.Equal(take[:4*rate], signal[:4*rate]) || !slices.Equal(take[after:], signal[after:]) {
		t.Error("the audio around the gap is not in its place")
	}
	if r := s.wantReports(`the take of "A" has a gap`, "take 001")[0]; !r.Trouble || r.Fatal {
		t.Errorf("%+v", r)
	}
}

func TestAnUnfinishedTakeCanBeReadAndClosingTheTapEndsIt(t *testing.T) {
	s := newStudio(t)
	tap, signal := s.Tap("A"), testkit.Noise(3*rate, 1, 1)
	play(tap, 1, 0, signal)
	s.Drain()
	if take := s.take("001-A.wav"); len(take) < len(signal)-flushFrames-chunkFrames || !slices.Equal(take, signal[:len(take)]) {
		t.Errorf("a crash would leave %d frames of %d", len(take), len(signal))
	}
	testkit.OK(t, tap.Close())
	s.Drain()
	s.wantTake("001-A.wav", signal)
	if len(s.taps) != 0 {
		t.Error("a closed tap is kept")
	}
}

func TestATakeGoesToTheNextFolderIfTheFirstCannotBeWritten(t *testing.T) {
	s := newStudio(t)
	s.SetDirs(filepath.Join(testkit.File(t, t.TempDir(), "a file", ""), "takes"), s.dir)
	tap, signal := s.Tap("A"), testkit.Noise(100, 1, 1)
	play(tap, 1, 0, signal)
	s.stop(tap)
	s.wantTake("001-A.wav", signal)
	if r := s.wantReports("so this take goes to "+s.dir, "take 001")[0]; !r.Trouble || r.Fatal || s.Dir() != s.dir {
		t.Errorf("%+v, and the folder is %s", r, s.Dir())
	}
}

// smallFile is a file on a disk that is full at some size.
type smallFile struct {
	File
	room int64
}

func (f smallFile) WriteAt(b []byte, at int64) (int, error) {
	if at+int64(len(b)) > f.room {
		return 0, syscall.ENOSPC
	}
	return f.File.WriteAt(b, at)
}

func TestAFullDiskIsReportedOnceAndKeepsWhatWasWritten(t *testing.T) {
	s := newStudio(t)
	s.Create = func(path string) (File, error) {
		file, err := create(path)
		return smallFile{file, 100_000}, err
	}
	a, b, signal := s.Tap("A"), s.Tap("B"), testkit.Noise(4*rate, 1, 1)
	play(a, 1, 0, signal)
	play(b, 1, 0, signal)
	s.stop(a, b)
	if r := s.wantReports("recording stopped")[0]; !r.Fatal {
		t.Errorf("%+v", r)
	}
	if take := s.take("001-B.wav"); len(take) < rate || !slices.Equal(take[:rate], signal[:rate]) {
		t.Errorf("%d frames are left", len(take))
	}

	s.Create = create
	play(a, 2, 0, signal)
	s.stop(a)
	s.wantTake("002-A.wav", signal)
}

func TestALongTakeBecomesRF64(t *testing.T) {
	s := newStudio(t)
	s.Limit = 50_000
	tap, signal := s.Tap("A"), testkit.Noise(2*rate, 1, 1)
	play(tap, 1, 0, signal)
	s.stop(tap)
	s.wantTake("001-A.wav", signal)
	if data, _ := os.ReadFile(filepath.Join(s.dir, "001-A.wav")); string(data[:4]) != "RF64" {
		t.Errorf("it begins with %q", data[:4])
	}
}

func TestASteadyTakeAllocatesNothing(t *testing.T) {
	s := newStudio(t)
	tap, block := s.Tap("A"), testkit.Noise(flushFrames, 1, 1)
	at := 0
	if n := testing.AllocsPerRun(20, func() {
		play(tap, 1, at, block)
		s.Drain()
		at += len(block)
	}); n != 0 {
		t.Errorf("%g allocations", n)
	}
	s.stop(tap)
}
