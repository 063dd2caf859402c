package driver

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"tutti/engine/control"
	"tutti/internal/dsp"
	"tutti/internal/media/midi"
	. "tutti/internal/testkit"
	"tutti/latencycomp"
)

// crank is a device that a test turns by hand.
type crank struct {
	Device
	rate    latencycomp.Rate
	process Callback
}

func (c *crank) Info() control.Device {
	return control.Device{Rate: c.rate, DeviceRate: c.rate, Inputs: 1}
}

func (c *crank) Start(process Callback) error {
	c.process = process
	return nil
}

// through plays a signal into a converter in random blocks, with an engine that
// passes it on. It returns what the engine heard and what the device played.
func through(t *testing.T, device, engine latencycomp.Rate, quality int, signal []float32) (heard, played []float32, b control.Budget) {
	t.Helper()
	c := &crank{rate: device}
	d := convert(c, engine, quality)
	OK(t, d.Start(func(in, out [][]float32, n int, _ latencycomp.HostTime, _ *midi.Cable) {
		heard = append(heard, in[0][:copy(out[0], in[0][:n])]...)
	}))
	played = make([]float32, len(signal))
	random := rand.New(rand.NewPCG(1, 1))
	for at := 0; at < len(signal); {
		n := min(len(signal)-at, 1+random.IntN(1<<random.IntN(12)))
		c.process([][]float32{signal[at:]}, [][]float32{played[at:]}, n, 0, nil)
		at += n
	}
	return heard, played, d.Info().Budget
}

func TestAnImpulseConfirmsEveryQualitysDelay(t *testing.T) {
	peak := func(s []float32) float64 { return float64(slices.Index(s, slices.Max(s))) }
	for _, rates := range [][2]latencycomp.Rate{{44100, 48000}, {48000, 44100}, {48000, 96000}, {96000, 48000}, {48000, 44101}} {
		for quality, name := range dsp.Qualities {
			signal := make([]float32, 20000)
			signal[14699] = 0.4
			signal[14700] = 1
			signal[14701] = 0.4 // Two taps may step over a single frame.
			heard, played, b := through(t, rates[0], rates[1], quality, signal)
			ratio := float64(rates[1]) / float64(rates[0])
			in := peak(heard) - 14700*ratio
			out := peak(played)*ratio - peak(heard)
			if math.Abs(in-float64(b.ResamplerIn)) > 1 || math.Abs(out-float64(b.ResamplerOut)) > 1 || len(heard) != int(math.Ceil(20000*ratio)) {
				t.Errorf("%v, %s: delays of %.1f and %.1f, in %d frames; it reports %+v", rates, name, in, out, len(heard), b)
			}
		}
	}
}

func TestEachQualityIsCleanerThanTheLast(t *testing.T) {
	for quality, most := range []float64{-25, -30, -50, -70, -85} {
		heard, _, _ := through(t, 44100, 48000, quality, Sine(44100, 5000, 44100, 1))
		// The first image, at 39.1 kHz, folds to 8.9.
		tone := Level(heard, 5000, 48000)
		image := Level(heard, 8900, 48000)
		t.Logf("%s: tone %.2f dB, image %.0f dB", dsp.Qualities[quality], tone, image)
		if math.Abs(tone) > 0.6 || image > most {
			t.Fail()
		}
	}
}

func TestTheConverterAllocatesNothing(t *testing.T) {
	c, buffers := &crank{rate: 44100}, dsp.NewPorts(2, 128)
	OK(t, convert(c, 48000, 4).Start(func([][]float32, [][]float32, int, latencycomp.HostTime, *midi.Cable) {}))
	if n := testing.AllocsPerRun(100, func() { c.process(buffers, buffers, 128, 0, nil) }); n != 0 {
		t.Errorf("%g allocations", n)
	}
}
