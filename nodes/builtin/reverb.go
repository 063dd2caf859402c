package builtin

import (
	"math"
	"math/cmplx"
	"time"

	"tutti/internal/dsp"
	"tutti/nodes"
	"tutti/nodes/builtin/internal/param"
)

const (
	reverbDecay = iota
	reverbSize
	reverbDamping
	reverbPredelay
	reverbLowCut
	reverbMix
)

const reverbLongestPredelay = 250 // ms

var reverbType = nodes.Type{
	Name: "reverb", Title: "Reverb", Category: param.Motion, Tail: true, Rest: time.Second,
	Summary: "Rooms, plates and halls",
	Params: []nodes.Param{
		reverbDecay:    param.Number("decay_s", "Decay", "s", 0.2, 1.8, 30, nodes.Logarithmic),
		reverbSize:     param.Number("size", "Size", "%", 20, 60, 100, nodes.Linear),
		reverbDamping:  param.Hertz("damping_hz", "Damping", 1000, 7000, 20000),
		reverbPredelay: param.Millis("predelay_ms", "Pre-delay", 0, 12, reverbLongestPredelay),
		reverbLowCut:   param.Hertz("low_cut_hz", "Low cut", 20, 120, 1000),
		reverbMix:      param.Percent("mix", "Mix", 20),
	},
	Presets: []nodes.Preset{
		param.Preset("Room", "decay_s=0.6 size=30 damping_hz=5500 predelay_ms=4"),
		param.Preset("Plate", "decay_s=2 size=45 damping_hz=13000 predelay_ms=0 low_cut_hz=200"),
		param.Preset("Hall", "decay_s=3.2 size=90 damping_hz=5000 predelay_ms=28"),
		param.Preset("Endless", "decay_s=25 size=100 mix=45"), param.Preset("On a bus", "mix=100"),
	},
	New: func() nodes.Node { return &reverb{} },
}

// Lengths in milliseconds, with no simple ratios between them.
var (
	tankLengths     = [8]float32{43.1, 52.9, 61.7, 73.3, 83.9, 97.1, 109.7, 127.3}
	diffuserLengths = [2][4]float32{{3.1, 5.3, 8.9, 13.7}, {3.7, 5.9, 8.3, 12.7}}
)

// reverb is a feedback delay network. All-pass filters smear the input into
// eight lines, which a Hadamard matrix stirs without loss. The lengths sway a
// little, so that no mode rings out.
type reverb struct {
	perMs          float32
	predelays      [2]dsp.Line
	diffusers      [2][4]dsp.Line
	tank           [8]dsp.Line
	damped         [8]float32
	feedback       [8]dsp.Ramp
	sway, swayStep complex128

	lowCut                  dsp.Filter
	feed                    dsp.Stereo
	size, predelay, damping dsp.Ramp
	blend                   wetDry
}

func (n *reverb) Prepare(s nodes.Setup) error {
	n.perMs = float32(s.Rate) / 1000
	line := func(ms float32) dsp.Line { return dsp.NewLine(int((ms + 1) * n.perMs)) }
	for side := range n.diffusers {
		n.predelays[side] = line(reverbLongestPredelay)
		for i, ms := range diffuserLengths[side] {
			n.diffusers[side][i] = line(ms)
		}
	}
	for i, ms := range tankLengths {
		n.tank[i], n.feedback[i] = line(ms), dsp.NewRamp(s.Rate)
	}
	n.sway = 1
	n.swayStep = cmplx.Rect(1, 2*math.Pi*0.6/float64(s.Rate))
	n.lowCut = dsp.NewFilter(s.Rate)
	n.feed = dsp.NewStereo(s.MaxBlock)
	ramps(s.Rate, &n.damping, &n.blend.dry, &n.blend.wet)
	// These two bend the pitch of the tail as they move, so they move slowly.
	n.size = dsp.NewRampOver(s.Rate.Frames(300 * time.Millisecond))
	n.predelay = n.size
	return nil
}

func (n *reverb) Process(b *nodes.Block) {
	v, size := b.Values, param.Share(b.Values, reverbSize)
	n.size.Set(size * n.perMs)
	n.predelay.Set(float32(v.Float(reverbPredelay))*n.perMs + 2)
	n.damping.Set(dsp.Lag(float64(b.Sync.Rate) / (2 * math.Pi * v.Float(reverbDamping))))
	n.blend.set(param.Share(v, reverbMix))
	for i, ms := range tankLengths {
		// Each line loses its share of 60 dB; √8 is the matrix's gain.
		n.feedback[i].Set(dsp.Gain(-60*float64(ms*size)/1000/v.Float(reverbDecay)) / (2 * math.Sqrt2))
	}
	feed := dsp.Copy(n.feed, b.Audio)
	n.lowCut.Set(dsp.Design(dsp.HighPass, b.Sync.Rate, v.Float(reverbLowCut), math.Sqrt2/2, 0))
	n.lowCut.Process(feed)

	for i := range b.Len() {
		predelay := n.predelay.Next()
		n.blend.mix(b.Audio, i, n.stir([2]float32{n.diffuse(0, feed[0][i], predelay), n.diffuse(1, feed[1][i], predelay)}))
	}
	n.sway /= complex(cmplx.Abs(n.sway), 0)
}

func (n *reverb) diffuse(side int, x, predelay float32) float32 {
	const smear = 0.65
	n.predelays[side].Write(x)
	x = n.predelays[side].ReadBetween(predelay)
	for i := range n.diffusers[side] {
		line := &n.diffusers[side][i]
		back := line.Read(int(diffuserLengths[side][i] * n.perMs))
		x += smear * back
		line.Write(x)
		x = back - smear*x
	}
	return x
}

func (n *reverb) stir(in [2]float32) [2]float32 {
	size, damping := n.size.Next(), n.damping.Next()
	n.sway *= n.swayStep
	a := 0.12 * n.perMs * float32(real(n.sway))
	b := 0.12 * n.perMs * float32(imag(n.sway))
	sway := [8]float32{a, b, -a, -b} // The four long lines stand still.

	var x [8]float32
	for i := range x {
		var out float32
		length := tankLengths[i] * size
		if i < 4 || n.size.Moving() {
			out = n.tank[i].ReadBetween(length + sway[i])
		} else {
			out = n.tank[i].Read(int(length + 0.5))
		}
		n.damped[i] += (out - n.damped[i]) * damping
		x[i] = n.damped[i] * n.feedback[i].Next()
	}
	for span := 1; span < len(x); span *= 2 {
		for i := range x {
			if i&span == 0 {
				j := (i + span) & 7
				x[i], x[j] = x[i]+x[j], x[i]-x[j]
			}
		}
	}
	for i := range x {
		n.tank[i].Write(x[i] + in[i%2])
	}
	d := &n.damped
	return [2]float32{0.3 * (d[0] - d[2] + d[5] - d[6]), 0.3 * (d[1] - d[3] + d[4] - d[7])}
}
