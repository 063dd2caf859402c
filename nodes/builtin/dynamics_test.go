package builtin

import (
	"math"
	"slices"
	"testing"

	"tutti/internal/dsp"
	. "tutti/internal/testkit"
	"tutti/nodes/builtin/internal/nodetest"
)

// truePeakDB reads a signal at sixteen points to a frame, away from its ends.
func truePeakDB(signal []float32) float64 {
	const points, margin = 16, 40
	dense := dsp.NewStereo(points * (len(signal) - 2*margin))
	dsp.NewInterpolator().Read(dense, dsp.Stereo{signal, signal}, margin, 1.0/points)
	return nodetest.PeakDB(dense[0])
}

func TestTruePeakHoldsTheCrestsBetweenSamples(t *testing.T) {
	sine := make([]float32, 4800)
	for i := 500; i < len(sine); i++ {
		sine[i] = float32(math.Sin(math.Pi/2*float64(i) + math.Pi/4))
	}
	off := nodetest.New(t, &limiterType, "ceiling_db=-6").Play(sine)[0]
	nodetest.Near(t, "the peak by default", truePeakDB(off[2000:]), -3, 0.05)
	for _, lookahead := range []string{"0", "1.5", "5"} {
		for _, signal := range [][]float32{sine, Noise(4800, 1, 7), Sine(4800, 17900, nodetest.Rate, 1)} {
			out := nodetest.New(t, &limiterType, "ceiling_db=-6 true_peak=true lookahead_ms="+lookahead).Play(signal)[0]
			nodetest.Near(t, "the true peak with a look-ahead of "+lookahead, truePeakDB(out), -6, 0.3)
		}
	}
}

func TestTruePeakIsTransparentAtTheLatencyThatItReports(t *testing.T) {
	for lookahead, want := range map[string]int{"0": 64, "5": 240} {
		h := nodetest.New(t, &limiterType, "true_peak=true lookahead_ms="+lookahead)
		in := Noise(2000, 0.25, 1)
		if out := h.Play(in)[0]; int(h.Latency) != want || !slices.Equal(out[want:], in[:len(in)-want]) {
			t.Errorf("at %s ms it reports %d frames, and is not its input %d frames late", lookahead, h.Latency, want)
		}
	}
}

func TestTheCompressorsKneeGlides(t *testing.T) {
	h := nodetest.New(t, &compressorType, "attack_ms=0 ratio=20 threshold_db=-12 knee_db=0")
	steady := slices.Repeat([]float32{0.25}, 1000)
	before := h.Play(steady)[0]
	h.Set(map[string]string{"knee_db": "24"})
	out := slices.Concat(before, h.Play(steady)[0])
	nodetest.Near(t, "the whole change", float64(out[0]-out[len(out)-1]), 0.070, 0.001)
	nodetest.Near(t, "the steepest step", float64(Steepest(out)), 0, 0.0002)
}
