package drums

import (
	"math"
	"testing"

	"tutti/internal/dsp"
	"tutti/nodes"
	"tutti/nodes/builtin/internal/nodetest"
)

// audibleDB returns the energy of a sound below 18 kHz, for each second.
func audibleDB(sound []float32, rate nodes.Rate) float64 {
	step := float64(rate) / 36000
	reach := dsp.Reach(step)
	padded := make([]float32, len(sound)+2*reach+1)
	copy(padded[reach:], sound)
	low := dsp.NewStereo(int(float64(len(sound)) / step))
	dsp.NewInterpolator().Read(low, dsp.Stereo{padded, padded}, float64(reach), step)
	var energy float64
	for _, x := range low[0] {
		energy += float64(x * x)
	}
	return 10 * math.Log10(energy)
}

func TestEachDrumIsAsLoudAtAnyRate(t *testing.T) {
	for _, d := range drumKit {
		want := audibleDB(d.synthesize(48000), 48000)
		for _, rate := range []nodes.Rate{44100, 96000, 192000} {
			nodetest.Near(t, d.key, audibleDB(d.synthesize(rate), rate), want, 0.1)
		}
	}
}
