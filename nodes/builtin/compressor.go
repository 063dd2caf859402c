package builtin

import (
	"time"

	"tutti/internal/dsp"
	"tutti/nodes"
	"tutti/nodes/builtin/internal/param"
)

const (
	compressorThreshold = iota
	compressorRatio
	compressorAttack
	compressorRelease
	compressorKnee
	compressorMakeup
	compressorMix
)

var compressorType = nodes.Type{
	Name: "compressor", Title: "Compressor", Category: param.Dynamics, Side: nodes.Sidechain, Display: nodes.ShowReduction, Rest: longRest,
	Summary: "Evens out levels, or ducks under a sidechain",
	Params: []nodes.Param{
		compressorThreshold: param.Decibels("threshold_db", "Threshold", -60, -20, 0),
		compressorRatio:     param.Number("ratio", "Ratio", ":1", 1, 4, 20, nodes.Logarithmic),
		compressorAttack:    param.Millis("attack_ms", "Attack", 0, 5, 200),
		compressorRelease:   param.Millis("release_ms", "Release", 5, 120, 2000),
		compressorKnee:      param.Decibels("knee_db", "Knee", 0, 6, 24),
		compressorMakeup:    param.Decibels("makeup_db", "Make-up", 0, 0, 24),
		compressorMix:       param.Percent("mix", "Mix", 100),
	},
	Presets: []nodes.Preset{
		param.Preset("Glue", "threshold_db=-16 ratio=2 attack_ms=30 release_ms=200 makeup_db=2"),
		param.Preset("Vocal", "threshold_db=-24 ratio=3 attack_ms=4 release_ms=80 makeup_db=6"),
		param.Preset("Sustain", "threshold_db=-40 ratio=8 attack_ms=12 release_ms=400 makeup_db=16"),
		param.Preset("Pump", "threshold_db=-32 ratio=10 attack_ms=1 release_ms=160"),
	},
	New: func() nodes.Node { return &compressor{} },
}

// compressorMemory is long enough to hold the peak of a low note from one cycle to the next.
const compressorMemory = 100 * time.Millisecond

// settlingAttack keeps up with a fade.
const settlingAttack = 500 * time.Microsecond

// compressor smooths the reduction, in decibels, in two steps: a peak hold that
// falls at the release rate, then the attack. So the attack time holds on any
// waveform, and both sides always get one gain.
type compressor struct {
	reduction
	threshold, slope, knee, mix dsp.Ramp
	makeup                      dsp.GainRamp
	held, cut                   float32
	// peak is the key's recent level, which falls by the factor peakFall in each frame.
	peak, peakFall float32
}

func (n *compressor) Prepare(s nodes.Setup) error {
	ramps(s.Rate, &n.threshold, &n.slope, &n.knee, &n.mix)
	n.makeup = dsp.NewGainRamp(s.Rate)
	n.peakFall = 1 - dsp.Lag(float64(s.Rate.Frames(compressorMemory)))
	return nil
}

func (n *compressor) Process(b *nodes.Block) {
	v := b.Values
	n.threshold.Set(float32(v.Float(compressorThreshold)))
	n.slope.Set(float32(1 - 1/v.Float(compressorRatio)))
	n.knee.Set(float32(v.Float(compressorKnee)))
	n.makeup.Set(param.Gain(v, compressorMakeup), b.InDecibels || n.curveMoves())
	n.mix.Set(param.Share(v, compressorMix))
	attack := dsp.Lag(param.Frames(v, compressorAttack, b.Sync.Rate))
	if b.Settling {
		attack = max(attack, dsp.Lag(float64(b.Sync.Rate.Frames(settlingAttack))))
	}
	release := dsp.Lag(param.Frames(v, compressorRelease, b.Sync.Rate))
	// Below this level nothing is compressed, so the loop can skip the logarithm.
	widest := max(v.Float(compressorKnee), float64(n.knee.Value()))
	quiet := dsp.Gain(min(v.Float(compressorThreshold), float64(n.threshold.Value())) - widest/2)

	key, lowest := keyOf(b), float32(1)
	for i := range b.Len() {
		level := dsp.Level(key, i)
		n.peak *= n.peakFall
		if level > n.peak {
			n.peak = level
		}
		if n.curveMoves() {
			n.moveCurve()
		}
		threshold, slope := n.threshold.Value(), n.slope.Value()
		knee := n.knee.Next()
		var want float32
		if level > quiet {
			want = slope * overKnee(float32(dsp.Decibels(level))-threshold, knee)
		}
		n.held = max(want, n.held+(want-n.held)*release)
		n.cut += (n.held - n.cut) * attack
		gain := float32(1)
		if n.cut > 1e-6 {
			gain = dsp.Gain(float64(-n.cut))
		}
		lowest = min(lowest, gain)
		gain = dsp.Lerp(1, gain*n.makeup.Next(), n.mix.Next())
		b.Audio[0][i] *= gain
		b.Audio[1][i] *= gain
	}
	n.show(lowest)
}

func (n *compressor) curveMoves() bool { return n.threshold.Moving() || n.slope.Moving() }

// moveCurve takes the threshold and the ratio one frame on, and the reduction with them. Were
// that left to the attack, a preset's make-up gain would be heard before its compression.
func (n *compressor) moveCurve() {
	level, knee := float32(dsp.Decibels(n.peak)), n.knee.Value()
	before := n.slope.Value() * overKnee(level-n.threshold.Value(), knee)
	after := n.slope.Next() * overKnee(level-n.threshold.Next(), knee)
	n.held = max(0, n.held+after-before)
	n.cut = max(0, n.cut+after-before)
}

// overKnee is max(0, over), with its corner rounded across the knee's width.
func overKnee(over, knee float32) float32 {
	if into := over + knee/2; into > 0 && into < knee {
		return into * into / (2 * knee)
	}
	return max(0, over)
}

// keyOf returns what a detector listens to: the sidechain, if there is one.
func keyOf(b *nodes.Block) dsp.Stereo {
	if b.Side[0] != nil {
		return b.Side
	}
	return b.Audio
}
