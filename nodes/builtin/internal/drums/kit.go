package drums

import (
	"math"
	"math/rand/v2"

	"tutti/internal/dsp"
	"tutti/nodes"
)

// drum is the recipe for one sound: a body, plus a rattle that goes through a
// filter. Both are functions of the time since the stroke, in seconds.
type drum struct {
	key, label, pattern string
	seconds, peak, pan  float64
	body                func(t float64) float64
	rattle              func(t, noise float64) float64
	shape               dsp.Shape
	hz, q               float64
}

const (
	closedHat = 4
	openHat   = 5
	rests     = "................"
)

var drumKit = [...]drum{
	{
		key: "kick", label: "Kick", pattern: "X.....x.X.x.....", seconds: 0.45, peak: 0.6,
		body:   func(t float64) float64 { return math.Tanh(1.6 * skin(t, 48, 125, 0.025) * decay(t, 0.11)) },
		rattle: func(t, noise float64) float64 { return 0.5 * noise * decay(t, 0.003) },
		shape:  dsp.BandPass, hz: 2500, q: 0.7,
	},
	{
		key: "snare", label: "Snare", pattern: "....X.......X...", seconds: 0.3, peak: 0.45,
		body: func(t float64) float64 {
			return 0.7*skin(t, 180, 70, 0.01)*decay(t, 0.04) + 0.3*skin(t, 325, 60, 0.01)*decay(t, 0.025)
		},
		rattle: func(t, noise float64) float64 { return 1.3 * noise * decay(t, 0.055) },
		shape:  dsp.BandPass, hz: 4500, q: 0.4,
	},
	{
		key: "clap", label: "Clap", pattern: rests, seconds: 0.35, peak: 0.35, pan: -0.1,
		rattle: func(t, noise float64) float64 {
			if t < 0.03 { // Three hands, 10 ms apart, and then the room.
				return noise * decay(math.Mod(t, 0.01), 0.003)
			}
			return 0.8 * noise * decay(t-0.03, 0.05)
		},
		shape: dsp.BandPass, hz: 1300, q: 1.4,
	},
	{
		key: "rim", label: "Rim", pattern: rests, seconds: 0.08, peak: 0.3, pan: 0.15,
		body: func(t float64) float64 {
			return math.Tanh(2 * (skin(t, 470, 0, 1) + skin(t, 1690, 0, 1)) * decay(t, 0.007))
		},
	},
	closedHat: {
		key: "hat", label: "Hat", pattern: "X.x.X.x.X.x.X...", seconds: 0.12, peak: 0.2, pan: 0.25,
		rattle: func(t, noise float64) float64 { return (metal(t) + noise) * decay(t, 0.018) },
		shape:  dsp.HighPass, hz: 7500, q: 0.9,
	},
	openHat: {
		key: "open_hat", label: "Open hat", pattern: "..............x.", seconds: 0.7, peak: 0.2, pan: 0.25,
		rattle: func(t, noise float64) float64 { return (metal(t) + noise) * decay(t, 0.14) },
		shape:  dsp.HighPass, hz: 6800, q: 0.9,
	},
	{
		key: "low_tom", label: "Low tom", pattern: rests, seconds: 0.55, peak: 0.4, pan: -0.35,
		body: func(t float64) float64 { return skin(t, 88, 50, 0.05) * decay(t, 0.12) },
	},
	{
		key: "high_tom", label: "High tom", pattern: rests, seconds: 0.45, peak: 0.4, pan: 0.35,
		body: func(t float64) float64 { return skin(t, 135, 70, 0.04) * decay(t, 0.09) },
	},
}

func decay(t, tau float64) float64 { return math.Exp(-t / tau) }

// skin is a sine that starts bend hertz sharp, and settles as a drumhead does.
func skin(t, hz, bend, tau float64) float64 {
	return math.Sin(2 * math.Pi * (hz*t + bend*tau*(1-decay(t, tau))))
}

// metal is square waves with no common pitch, whose overtones make a cymbal.
func metal(t float64) (sum float64) {
	for _, hz := range [...]float64{263, 397, 431, 557, 673, 839} {
		sum += float64(int(2*hz*t)&1) - 0.5
	}
	return sum
}

// kitRate is the rate at which the drums are made. At another, their noise would spread
// over more or less of the spectrum, and they would not sound the same.
const kitRate nodes.Rate = 48000

// synthesize returns the drum's sound at a rate.
func (d drum) synthesize(rate nodes.Rate) []float32 {
	sound := d.render()
	step := float64(kitRate) / float64(rate)
	reach := dsp.Reach(step)
	padded := make([]float32, len(sound)+2*reach+1)
	copy(padded[reach:], sound)
	out := dsp.NewStereo(int(float64(len(sound)) / step))
	dsp.NewInterpolator().Read(out, dsp.Stereo{padded, padded}, float64(reach), step)
	return out[0]
}

// render makes the drum at kitRate. The noise is seeded, so every render is alike.
func (d drum) render() []float32 {
	const rate = kitRate
	both := dsp.NewStereo(int(d.seconds * float64(rate)))
	sound := both[0]
	if d.rattle != nil {
		noise := rand.New(rand.NewPCG(uint64(d.hz), 1))
		for i := range sound {
			sound[i] = float32(d.rattle(float64(i)/float64(rate), 2*noise.Float64()-1))
		}
		filter := dsp.NewFilter(rate)
		filter.Set(dsp.Design(d.shape, rate, d.hz, d.q, 0))
		filter.Process(both)
	}
	for i := range sound {
		t := float64(i) / float64(rate)
		if d.body != nil {
			sound[i] += float32(d.body(t))
		}
		sound[i] *= float32(min(1, 4*(1-t/d.seconds)))
	}
	dsp.Scale(sound, float32(d.peak)/dsp.Peak(sound))
	return sound
}
