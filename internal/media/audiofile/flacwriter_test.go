package audiofile_test

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"tutti/internal/dsp"
	"tutti/internal/media/audiofile"
	. "tutti/internal/testkit"
)

func TestTheReferenceDecoderReadsAFLACTakeExactlyAlsoWhileItGrows(t *testing.T) {
	Need(t, "flac")
	const silence = 2100 * 2048 // so many blocks that their numbers take three bytes
	extremes := slices.Repeat([]float32{-1, 1 - 1.0/(1<<23)}, 2500)
	spike := make([]float32, 5000)
	spike[3000] = -1
	left := slices.Concat(Sine(20000, 440, 48000, 0.5), Noise(5000, 0.99, 1), extremes, spike, Noise(1864, 0.001, 2), []float32{0.5, 0})
	for i, x := range left {
		left[i] = float32(math.Round(float64(x)*(1<<23))) / (1 << 23)
	}
	right := slices.Concat(left[:10000], left[10001:], []float32{0})

	dir := t.TempDir()
	file, err := os.Create(filepath.Join(dir, "take.flac"))
	OK(t, err)
	w, err := audiofile.NewFLACWriter(file, audiofile.Layout{Rate: 48000, Stamp: &audiofile.Stamp{Session: "Été.json"}})
	OK(t, err)
	check := func(frames int) {
		t.Helper()
		Run(t, "flac", "--decode", "--silent", "--force", "-o", filepath.Join(dir, "take.wav"), file.Name())
		got := ReadAudio(t, filepath.Join(dir, "take.wav"))
		if !slices.Equal(got[0][silence:], left[:frames]) || !slices.Equal(got[1][silence:], right[:frames]) || dsp.Peak(got[0][:silence]) != 0 {
			t.Errorf("it decodes to something else, of %d frames", len(got[0])-silence)
		}
	}
	w.Skip(silence)
	OK(t, w.Write(dsp.Stereo{left, right}))
	OK(t, w.Commit())
	check(len(left) - 2)
	OK(t, w.Finish())
	check(len(left))
	if session := audiofile.StampedSession(file.Name()); session != "Été.json" {
		t.Errorf("it belongs to %q", session)
	}
	if garbage := testing.AllocsPerRun(3, func() { _ = w.Write(dsp.Stereo{left[:4096], right[:4096]}) }); garbage != 0 {
		t.Errorf("a write allocates %g times", garbage)
	}
	OK(t, file.Close())
}
