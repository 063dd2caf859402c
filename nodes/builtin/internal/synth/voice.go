package synth

import (
	"math"

	"tutti/internal/dsp"
	"tutti/nodes"
)

type stage uint8

const (
	silent stage = iota
	attacking
	decaying
	releasing
	stolen
)

const (
	// A voice works out its pitch, filter and envelopes once in this many
	// frames, counted from its note, so blocks make no difference to it.
	voiceStep = 32
	voicePeak = 0.25 // leaves room for a chord
	vibratoHz = 5.5
	// volumeFadeMs is how long a channel's volume takes over its whole range.
	volumeFadeMs = 10
)

// voice is one note of the synth.
type voice struct {
	stage        stage
	down         bool
	key          byte
	channel      int
	serial       int // the synth's noteCount when the note was played, so an older voice has a lower one
	velocityGain float32

	age, left      int // frames since the note began, and frames until the next step
	level          float64
	volume         float64 // the channel's, which it follows in a straight line
	glided         glides
	waves          [2]*dsp.Wave
	phases, speeds [2]uint32
	a1, a2, a3     float32    // the filter's coefficients
	s1, s2         float32    // and its state
	gains, slopes  [2]float32 // each side's gain, and what each frame adds to it
}

// glides are what follows a knob or a wheel at a pace that cannot click.
type glides struct{ shape, second, cutoff, resonance, spread, bend float64 }

func (g *glides) towards(to glides, share float64) {
	move := func(x *float64, to float64) { *x += (to - *x) * share }
	move(&g.shape, to.shape)
	move(&g.second, to.second)
	move(&g.cutoff, to.cutoff)
	move(&g.resonance, to.resonance)
	move(&g.spread, to.spread)
	move(&g.bend, to.bend)
}

func (v *voice) render(out dsp.Stereo, n *synth, values nodes.Values) {
	for done := 0; done < len(out[0]) && (v.left > 0 || v.step(n, values)); {
		count := min(v.left, len(out[0])-done)
		v.run(out[0][done:done+count], out[1][done:done+count], n.saws.Sine())
		v.left -= count
		v.age += count
		done += count
	}
}

// step plans the next frames, and reports whether the voice still sounds.
func (v *voice) step(n *synth, p nodes.Values) bool {
	if v.stage != attacking && v.level == 0 {
		v.stage = silent
		return false
	}
	ms := float64(v.age) * 1000 / n.rate
	stepMs := voiceStep * 1000 / n.rate
	sweep := ms / max(p.Float(synthSweepAttack), 1e-9)
	if since := ms - p.Float(synthSweepAttack); since >= 0 {
		sweep = fall(since, p.Float(synthSweepDecay))
	}
	c, share := &n.channels[v.channel], min(1, stepMs/5)
	if v.age == 0 {
		share = 1
	}
	v.glided.towards(glides{
		shape: p.Float(synthShape) / 50, second: p.Float(synthSecond) / 100, resonance: p.Float(synthResonance) / 25,
		// The cutoff follows the keys by half, and a harder note sweeps further.
		cutoff: math.Log2(p.Float(synthCutoff)) + (float64(v.key)-60)/24 + sweep*p.Float(synthSweep)*(0.5+0.5*float64(v.velocityGain)),
		spread: p.Float(synthSpread) / 100 * float64(v.serial%5-2) / 2, bend: c.bend * c.bendRange,
	}, share)

	pitch := float64(v.key) + v.glided.bend + 0.5*c.wheel*math.Sin(2*math.Pi*vibratoHz*ms/1000)
	for i, offset := range [2]float64{0, p.Float(synthInterval) + p.Float(synthDetune)/100} {
		frequency := min(440*math.Exp2((pitch+offset-69)/12)/n.rate, 0.499)
		v.waves[i] = n.saws.For(frequency)
		v.speeds[i] = uint32(frequency * (1 << 32))
	}
	g := math.Tan(math.Pi * min(math.Exp2(v.glided.cutoff)/n.rate, 0.48))
	a1 := 1 / (1 + g*(g+math.Sqrt2*math.Exp2(-v.glided.resonance)))
	v.a1 = float32(a1)
	v.a2 = float32(g * a1)
	v.a3 = float32(g * g * a1)

	v.envelope(p, stepMs)
	if v.age == 0 {
		v.volume = c.gain()
	}
	v.volume = min(max(c.gain(), v.volume-stepMs/volumeFadeMs), v.volume+stepMs/volumeFadeMs)
	for side, pan := range dsp.Balance(v.glided.spread) {
		v.slopes[side] = (float32(v.level*v.volume)*v.velocityGain*voicePeak*pan - v.gains[side]) / voiceStep
	}
	v.left = voiceStep
	return true
}

// fall is a decay that has lost 60 dB after the given time.
func fall(ms, time float64) float64 { return math.Exp(-6.908 * ms / time) }

func (v *voice) envelope(p nodes.Values, ms float64) {
	switch sustain := p.Float(synthSustain) / 100; v.stage {
	case attacking:
		v.level += ms / p.Float(synthAttack)
		if v.level >= 1 {
			v.level, v.stage = 1, decaying
		}
		return
	case decaying:
		v.level = sustain + (v.level-sustain)*fall(ms, p.Float(synthDecay))
	case releasing:
		v.level *= fall(ms, p.Float(synthRelease))
	default:
		v.level -= ms / 5
	}
	if v.level < 1e-4 {
		v.level = 0
	}
}

// run makes the shape out of saws: a square is a saw less one half a cycle on.
func (v *voice) run(left, right []float32, sine *dsp.Wave) {
	second := float32(v.glided.second)
	first := 1 / (1 + second)
	second *= first
	shape := float32(v.glided.shape)
	// Up to a shape of 1 the saw is mixed with a sine, and from there with the other saw.
	sawGain := shape
	others := [2]*dsp.Wave{sine, sine}
	otherGain := (1 - shape) * math.Pi / 2
	var otherPhase uint32
	if shape > 1 {
		sawGain = 1 - 0.3*(shape-1)
		others = v.waves
		otherPhase = 1 << 31
		otherGain = 0.7 * (1 - shape)
	}
	// The loop works on copies, which stay in registers.
	p0, p1 := v.phases[0], v.phases[1]
	s1, s2 := v.s1, v.s2
	gl, gr := v.gains[0], v.gains[1]
	right = right[:len(left)]
	for i := range left {
		p0, p1 = p0+v.speeds[0], p1+v.speeds[1]
		x := sawGain*(first*v.waves[0].At(p0)+second*v.waves[1].At(p1)) + otherGain*(first*others[0].At(p0+otherPhase)+second*others[1].At(p1+otherPhase))
		band, low := v.a1*s1+v.a2*(x-s2), s2+v.a2*s1+v.a3*(x-s2)
		s1, s2 = 2*band-s1, 2*low-s2
		gl, gr = gl+v.slopes[0], gr+v.slopes[1]
		left[i] += low * gl
		right[i] += low * gr
	}
	v.phases = [2]uint32{p0, p1}
	v.s1, v.s2 = s1, s2
	v.gains = [2]float32{gl, gr}
}
