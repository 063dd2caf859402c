package builtin

import (
	"math"

	"tutti/internal/dsp"
	"tutti/latencycomp"
	"tutti/nodes"
	"tutti/nodes/builtin/internal/param"
)

const (
	driveAmount = iota
	driveWarmth
	driveTone
	driveOutput
	driveMix
)

var driveType = nodes.Type{
	Name: "drive", Title: "Drive", Category: param.Tone, Rest: briefRest,
	Summary: "Overdrive, oversampled 16 times",
	Params: []nodes.Param{
		driveAmount: param.Decibels("drive_db", "Drive", 0, 12, 30),
		driveWarmth: param.Percent("warmth", "Warmth", 0),
		driveTone:   param.WithMinLabel("off", param.Number("tone", "Darken", "%", 0, 0, 100, nodes.Linear)),
		driveOutput: param.Decibels("output_db", "Output", -30, -6, 12),
		driveMix:    param.Percent("mix", "Mix", 100),
	},
	Presets: []nodes.Preset{
		param.Preset("Tape", "drive_db=5 warmth=20 tone=12 output_db=-4"),
		param.Preset("Crunch", "drive_db=20 warmth=50 tone=40 output_db=-10"),
		param.Preset("Lead", "drive_db=30 warmth=30 tone=50 output_db=-13"),
		param.Preset("Parallel grit", "drive_db=26 output_db=-12 mix=35"),
	},
	New: func() nodes.Node { return &drive{} },
}

// drive bends the signal by x/√(1+x²). Warmth shifts it off centre, which adds
// even harmonics.
type drive struct {
	amount, output dsp.GainRamp
	outputWait     int // frames until the change of amount has come through the oversampler
	bias, mix      dsp.Ramp
	tone           dsp.Filter
	dryLine        *latencycomp.Delay
	dry            dsp.Stereo
	dcLag          float32
	sides          [2]driveSide
}

type driveSide struct {
	oversampler *dsp.Oversampler
	last, root  float64 // the previous input, and √(1+last²)
	dc          float32
}

func (n *drive) Prepare(s nodes.Setup) error {
	n.amount = dsp.NewGainRamp(s.Rate)
	n.output = dsp.NewGainRamp(s.Rate)
	ramps(s.Rate, &n.bias, &n.mix)
	n.tone = dsp.NewFilter(s.Rate)
	n.dry = dsp.NewStereo(s.MaxBlock)
	n.dryLine = latencycomp.NewDelay(s.MaxBlock, 0)
	n.dryLine.Reserve(dsp.OversamplerDelay)
	n.dcLag = dsp.Lag(float64(s.Rate) / (2 * math.Pi * 5))
	bias := float64(param.Share(s.Values, driveWarmth) / 2)
	for i := range n.sides {
		n.sides[i] = driveSide{oversampler: dsp.NewOversampler(), last: bias, root: math.Sqrt(1 + bias*bias)}
	}
	s.Remote.Send(nodes.LatencyReport(dsp.OversamplerDelay))
	return nil
}

func (n *drive) Process(b *nodes.Block) {
	v := b.Values
	amount, output := param.Gain(v, driveAmount), param.Gain(v, driveOutput)
	// The two gains are in series, and a preset turns one up as it turns the other down.
	if !n.amount.Aims(amount) && !n.output.Aims(output) {
		n.amount.Set(amount, true)
		n.output.SetLow(output)
		if n.output.Moving() {
			n.outputWait = dsp.OversamplerDelay
		}
	} else {
		n.amount.Set(amount, b.InDecibels)
		n.output.Set(output, b.InDecibels)
	}
	n.bias.Set(param.Share(v, driveWarmth) / 2)
	n.mix.Set(1 - param.Share(v, driveMix))
	tone := dsp.Design(dsp.LowPass, b.Sync.Rate, 20000*math.Exp2(-v.Float(driveTone)/22), math.Sqrt2/2, 0)
	if !v.On(driveTone) {
		tone = tone.Wire()
	}
	n.tone.Set(tone)

	dry := dsp.Copy(n.dry, b.Audio)
	n.dryLine.Process(dry, dsp.OversamplerDelay)
	n.amount.Apply(b.Audio)
	for i := range b.Len() {
		bias := float64(n.bias.Next())
		for s := range n.sides {
			side := &n.sides[s]
			y := side.bend(b.Audio[s][i], bias)
			side.dc += (y - side.dc) * n.dcLag
			b.Audio[s][i] = y - side.dc
		}
	}
	n.tone.Process(b.Audio)
	n.applyOutput(b.Audio)
	n.mix.Blend(b.Audio, dry)
}

func (n *drive) applyOutput(audio dsp.Stereo) {
	frames := len(audio[0])
	early := min(n.outputWait, frames)
	n.outputWait -= early
	for _, side := range audio {
		dsp.Scale(side[:early], n.output.Value())
	}
	n.output.Apply(dsp.Slice(audio, early, frames))
}

// bend takes the curve's mean between each sample and the one before, which
// damps the harmonics that even 16 times the rate would fold back. For this
// curve the mean is (a+b)/(√(1+a²)+√(1+b²)), with no division by a-b.
func (s *driveSide) bend(x float32, bias float64) float32 {
	var fast [dsp.Oversampling]float32
	s.oversampler.Up(x, &fast)
	rest := bias / math.Sqrt(1+bias*bias)
	for i, sample := range fast {
		now := float64(sample) + bias
		root := math.Sqrt(1 + now*now)
		fast[i] = float32((now+s.last)/(root+s.root) - rest)
		s.last, s.root = now, root
	}
	return s.oversampler.Down(&fast)
}
