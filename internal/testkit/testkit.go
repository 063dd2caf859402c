// Package testkit holds what the tests of several packages share: signals,
// files, and real servers that each test starts for itself.
package testkit

import (
	"bytes"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
	"time"

	"tutti/internal/dsp"
	"tutti/internal/media/audiofile"
	"tutti/latencycomp"
)

// OK fails the test on an error.
func OK(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Refused fails the test unless the error names all the given things.
func Refused(t testing.TB, err error, names ...string) {
	t.Helper()
	if err == nil {
		t.Fatalf("no error; wanted one that names %q", names)
	}
	for _, name := range names {
		if !bytes.Contains([]byte(err.Error()), []byte(name)) {
			t.Errorf("the error does not name %q: %v", name, err)
		}
	}
}

// Eventually waits for a condition. Its limit is there to end a test that has
// failed, and is no measure of speed.
func Eventually(t testing.TB, what string, condition func() bool) {
	t.Helper()
	for start := time.Now(); !condition(); time.Sleep(10 * time.Millisecond) {
		if time.Since(start) > 30*time.Second {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

// File writes a file in a folder, and returns its path.
func File(t testing.TB, dir, name, content string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	OK(t, os.MkdirAll(filepath.Dir(path), 0o777))
	OK(t, os.WriteFile(path, []byte(content), 0o666))
	return path
}

// WriteWAV writes a signal to both sides of a float file, and returns its path.
func WriteWAV(t testing.TB, dir, name string, rate latencycomp.Rate, signal []float32) string {
	t.Helper()
	file, err := os.Create(filepath.Join(dir, name))
	OK(t, err)
	w, err := audiofile.NewWriter(file, rate, audiofile.Float32)
	OK(t, err)
	OK(t, w.Write(dsp.Stereo{signal, signal}))
	OK(t, w.Commit())
	OK(t, file.Close())
	return file.Name()
}

// ReadAudio returns the first two channels of a file.
func ReadAudio(t testing.TB, path string) dsp.Stereo {
	t.Helper()
	r, err := audiofile.Open(path)
	OK(t, err)
	audio := dsp.NewStereo(int(r.Frames))
	r.Read(audio[:], 0)
	OK(t, r.Close())
	return audio
}

// Sine returns n frames of a tone.
func Sine(n int, hz float64, rate latencycomp.Rate, level float64) []float32 {
	signal := make([]float32, n)
	for i := range signal {
		signal[i] = float32(level * math.Sin(2*math.Pi*hz*float64(i)/float64(rate)))
	}
	return signal
}

// Noise returns n frames of white noise that depend only on the seed.
func Noise(n int, level float32, seed uint64) []float32 {
	signal, random := make([]float32, n), rand.New(rand.NewPCG(seed, 0))
	for i := range signal {
		signal[i] = level * (2*random.Float32() - 1)
	}
	return signal
}

// Hits returns the frames that are not exactly silent, with their values.
func Hits(signal []float32) map[int]float32 {
	hits := map[int]float32{}
	for i, x := range signal {
		if x != 0 {
			hits[i] = x
		}
	}
	return hits
}

// Onsets returns each frame that reaches a level after at least gap quiet ones.
func Onsets(signal []float32, level float32, gap int) (onsets []int) {
	last := -gap - 1
	for i, x := range signal {
		if dsp.Abs(x) >= level {
			if i-last > gap {
				onsets = append(onsets, i)
			}
			last = i
		}
	}
	return onsets
}

// Steepest returns the greatest difference between two neighbouring frames.
func Steepest(signal []float32) (step float32) {
	for i := 1; i < len(signal); i++ {
		step = max(step, dsp.Abs(signal[i]-signal[i-1]))
	}
	return step
}

// Difference returns the greatest difference between two signals.
func Difference(a, b []float32) (most float32) {
	if len(a) != len(b) {
		return float32(math.Inf(1))
	}
	for i := range a {
		most = max(most, dsp.Abs(a[i]-b[i]))
	}
	return most
}

// Tone returns the amplitude and phase of one frequency in a signal, under a
// Hann window.
func Tone(signal []float32, hz float64, rate latencycomp.Rate) complex128 {
	var sum complex128
	for i, x := range signal {
		window := 1 - math.Cos(2*math.Pi*float64(i)/float64(len(signal)))
		sum += cmplx.Rect(float64(x)*window, -2*math.Pi*hz*float64(i)/float64(rate))
	}
	return sum * complex(2/float64(len(signal)), 0)
}

// Level returns the level of one frequency in a signal, in decibels.
func Level(signal []float32, hz float64, rate latencycomp.Rate) float64 {
	return 20 * math.Log10(cmplx.Abs(Tone(signal, hz, rate)))
}
