package builtin

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"sync/atomic"

	"tutti/internal/dsp"
	"tutti/nodes"
	"tutti/nodes/builtin/internal/param"
)

const (
	spectralSize = iota
	spectralFloor
	spectralSmear
	spectralFreeze
	spectralMix
)

const (
	smallestFFT = 256
	fftSizes    = 6
	fftOverlap  = 4
)

var spectralType = nodes.Type{
	Name: "spectral", Title: "Spectral", Category: param.Tone, Rest: longRest,
	Summary: "Denoises, smears or freezes the spectrum",
	Params: []nodes.Param{
		spectralSize:   param.Choice("fft_size", "FFT size", 2, "256", "512", "1024", "2048", "4096", "8192"),
		spectralFloor:  param.WithMinLabel("off", param.Decibels("floor_db", "Denoise", -100, -100, -20)),
		spectralSmear:  param.Millis("smear_ms", "Smear", 0, 0, 10000),
		spectralFreeze: param.Toggle("freeze", "Freeze"),
		spectralMix:    param.Percent("mix", "Mix", 100),
	},
	Presets: []nodes.Preset{
		param.Preset("Hiss removal", "fft_size=2048 floor_db=-72"), param.Preset("Underwater", "fft_size=512 floor_db=-36"),
		param.Preset("Haze", "fft_size=4096 smear_ms=2500 mix=60"), param.Preset("Drone", "fft_size=8192 smear_ms=10000"),
	},
	New: func() nodes.Node { return &spectral{} },
}

// spectral keeps a transform for each size that has been chosen, so that the
// old one can fade out while the new one fills.
type spectral struct {
	setup    nodes.Setup
	sizes    [fftSizes]atomic.Pointer[transform]
	in, work dsp.Stereo
	started  bool
}

func (n *spectral) Prepare(s nodes.Setup) error {
	n.setup = s
	n.in = dsp.NewStereo(s.MaxBlock)
	n.work = dsp.NewStereo(s.MaxBlock)
	return nil
}

func (n *spectral) Update(v nodes.Values) {
	i := v.Int(spectralSize)
	if n.sizes[i].Load() == nil {
		n.sizes[i].Store(newTransform(smallestFFT<<i, n.setup.Rate))
	}
	n.setup.Remote.Send(nodes.LatencyReport(n.sizes[i].Load().latency()))
}

func (n *spectral) Process(b *nodes.Block) {
	in := dsp.Copy(n.in, b.Audio)
	dsp.Clear(b.Audio)
	for i := range n.sizes {
		t := n.sizes[i].Load()
		if t == nil {
			continue
		}
		switch chosen := i == b.Values.Int(spectralSize); {
		case chosen && t.out.At(0):
			t.start(n.started)
		case chosen:
			t.out.Set(1)
		case t.out.At(0):
			continue
		default:
			t.out.Set(0)
		}
		work := dsp.Copy(n.work, in)
		t.values = b.Values
		t.in.Apply(work)
		t.adapter.Process(work)
		t.out.Apply(work)
		dsp.Add(b.Audio, work)
	}
	n.started = true
}

// transform is a short-time Fourier transform of one size, with overlap-add.
// The overlap crossfades each change of parameter.
type transform struct {
	rate             nodes.Rate
	values           nodes.Values
	in, out          dsp.Ramp
	adapter          *dsp.Adapter
	fft              *dsp.FFT
	window           []float32
	frame, past, sum dsp.Stereo
	bins             [2][]complex128
	held             [2][]float64
	phases           *rand.Rand
}

func newTransform(size int, rate nodes.Rate) *transform {
	t := &transform{
		rate: rate, fft: dsp.NewFFT(size), phases: rand.New(rand.NewPCG(1, 1)),
		window: make([]float32, size), frame: dsp.NewStereo(size), past: dsp.NewStereo(size), sum: dsp.NewStereo(size),
	}
	ramps(rate, &t.in, &t.out)
	t.adapter = dsp.NewAdapter(size/fftOverlap, t.hop)
	for i := range t.window {
		t.window[i] = float32(0.5 - 0.5*math.Cos(2*math.Pi*float64(i)/float64(size)))
	}
	for side := range t.bins {
		t.bins[side] = make([]complex128, size/2+1)
		t.held[side] = make([]float64, size/2+1)
	}
	return t
}

// latency is the adapter's one hop, and the three more that overlap it.
func (t *transform) latency() nodes.Frames { return fftOverlap * t.adapter.Delay() }

func (t *transform) start(fadeIn bool) {
	t.adapter.Reset()
	dsp.Clear(t.past)
	dsp.Clear(t.sum)
	clear(t.held[0])
	clear(t.held[1])
	t.out.Jump(1)
	if fadeIn {
		t.in.Jump(0)
	}
	t.in.Set(1)
}

func (t *transform) hop(block dsp.Stereo) {
	size, hop := len(t.window), len(block[0])
	for side, past := range t.past {
		kept := copy(past, past[hop:])
		copy(past[kept:], block[side])
		for i, x := range past {
			t.frame[side][i] = x * t.window[i]
		}
	}
	t.fft.Analyse(t.bins, t.frame)
	t.shape(t.bins[0], t.held[0])
	t.shape(t.bins[1], t.held[1])
	t.fft.Synthesise(t.frame, t.bins)
	// Two Hann windows at a quarter overlap add up to 1.5.
	scale := 1 / (1.5 * float32(size))
	for side, sum := range t.sum {
		for i, x := range t.frame[side] {
			sum[i] += x * t.window[i] * scale
		}
		copy(block[side], sum)
		kept := copy(sum, sum[hop:])
		clear(sum[kept:])
	}
}

// shape fades the bins below the floor, and lets each bin's level linger. What
// lingers gets a random phase, which turns a repeated frame into a steady wash.
func (t *transform) shape(bins []complex128, held []float64) {
	v, size := t.values, float64(len(t.window))
	var floor, linger float64
	if v.Float(spectralFloor) > -100 {
		floor = float64(param.Gain(v, spectralFloor)) * size / 4 // The bin of a sine at that level.
	}
	if smear := param.Frames(v, spectralSmear, t.rate); smear > 0 {
		linger = math.Pow(1e-3, size/fftOverlap/smear)
	}
	frozen := v.On(spectralFreeze)
	mix := complex(v.Float(spectralMix)/100, 0)
	for i, dry := range bins {
		wet := dry
		power := real(dry)*real(dry) + imag(dry)*imag(dry)
		level := math.Sqrt(power)
		if level < floor {
			keep := power * power / (floor * floor * floor * floor)
			wet, level = wet*complex(keep, 0), level*keep
		}
		if frozen {
			wet, level = 0, 0
		} else {
			held[i] = max(level, held[i]*linger)
		}
		if extra := held[i] - level; extra > 1e-9 {
			wet += cmplx.Rect(extra, 2*math.Pi*t.phases.Float64())
		}
		bins[i] = dry + (wet-dry)*mix
	}
}
