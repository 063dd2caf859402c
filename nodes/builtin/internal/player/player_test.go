package player

import (
	"testing"

	. "tutti/internal/testkit"
	"tutti/nodes/builtin/internal/nodetest"
)

const rate = nodetest.Rate

func TestPlayerLoopsSeamlesslyAndFollowsTheTempo(t *testing.T) {
	file := "file=" + WriteWAV(t, t.TempDir(), "loop.wav", 44100, Sine(44100, 100, 44100, 0.5))
	silence := make([]float32, 3*rate)
	for settings, hz := range map[string]float64{" loop=true": 100, " loop=true beats=1": 200} {
		if d := Difference(nodetest.New(t, &Type, file+settings).Play(silence)[0][100:], Sine(3*rate, hz, rate, 0.5)[100:]); d > 2e-5 {
			t.Errorf("%s: off by %g", settings, d)
		}
	}
	h := nodetest.New(t, &Type, file)
	out := h.Play(silence[:1080])[0]
	h.Sync.Beat, h.Sync.Position = 0, 0
	out = append(out, h.Play(silence[:1080])[0]...)
	h.Sync.Playing = false
	out = append(out, h.Play(silence[:1000])[0]...)
	if Steepest(out) > 0.015 || out[len(out)-1] != 0 {
		t.Errorf("a rewind or a stop steps by %g", Steepest(out))
	}
}
