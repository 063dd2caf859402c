package builtin

import (
	"math"

	"gonum.org/v1/gonum/dsp/fourier"

	"tutti/internal/dsp"
	"tutti/internal/platform/lockfree"
	"tutti/nodes"
	"tutti/nodes/builtin/internal/param"
)

const (
	tunerReference = iota
	tunerMute
)

var tunerType = nodes.Type{
	Name: "tuner", Title: "Tuner", Category: param.Tools, Display: nodes.ShowPitch,
	Summary: "A chromatic tuner, from a five-string bass up",
	Params: []nodes.Param{
		tunerReference: param.Number("reference_hz", "A", "Hz", 400, 440, 480, nodes.Linear),
		tunerMute:      param.Toggle("mute", "Mute"),
	},
	Presets: []nodes.Preset{param.Preset("Concert", "reference_hz=440"), param.Preset("Orchestra", "reference_hz=442"), param.Preset("Baroque", "reference_hz=415")},
	New:     func() nodes.Node { return &tuner{} },
}

const (
	tunerChunk   = 512
	tunerLowest  = 27 // Hz
	tunerQuietDB = -65
	// A lag is the period if the signal repeats this well after it, and almost
	// as well as after any.
	tunerClarity, tunerNearBest = 0.8, 0.93
)

// tuner only copies on the audio thread. The pitch is worked out when it is
// read, by McLeod and Wyvill's normalised square difference.
type tuner struct {
	queue  *lockfree.Queue[[tunerChunk]float32]
	filled int
	gain   dsp.Ramp

	// Control thread.
	rate, reference float64
	window, work    []float64
	bins            []complex128
	fft             *fourier.FFT
	fresh           int // frames since the last analysis
	hz              float64
}

func (n *tuner) Prepare(s nodes.Setup) error {
	size := 1
	for size < 2*int(s.Rate)/tunerLowest {
		size *= 2
	}
	n.queue = lockfree.NewQueue[[tunerChunk]float32](2 * size / tunerChunk)
	n.gain = dsp.NewRamp(s.Rate)
	n.rate = float64(s.Rate)
	n.window = make([]float64, size)
	n.work = make([]float64, 2*size)
	n.bins = make([]complex128, size+1)
	n.fft = fourier.NewFFT(2 * size)
	return nil
}

func (n *tuner) Update(v nodes.Values) { n.reference = v.Float(tunerReference) }

func (n *tuner) Process(b *nodes.Block) {
	for i := 0; i < b.Len() && n.queue.Back() != nil; i++ {
		n.queue.Back()[n.filled] = (b.Audio[0][i] + b.Audio[1][i]) / 2
		n.filled++
		if n.filled == tunerChunk {
			n.queue.Push()
			n.filled = 0
		}
	}
	n.gain.Set(float32(1 - b.Values.Float(tunerMute)))
	n.gain.Apply(b.Audio)
}

func (n *tuner) Reading() float32 {
	for chunk := n.queue.Front(); chunk != nil; chunk = n.queue.Front() {
		kept := copy(n.window, n.window[tunerChunk:])
		for i, x := range chunk {
			n.window[kept+i] = float64(x)
		}
		n.queue.Pop()
		n.fresh += tunerChunk
	}
	if n.fresh >= len(n.window)/2 {
		n.hz, n.fresh = n.analyse(), 0
	}
	if n.hz == 0 {
		return 0
	}
	return float32(69 + 12*math.Log2(n.hz/n.reference))
}

// analyse returns the frequency, or 0 if there is no clear one.
func (n *tuner) analyse() float64 {
	x := n.window
	copy(n.work, x)
	clear(n.work[len(x):])
	for i, c := range n.fft.Coefficients(n.bins, n.work) {
		n.bins[i] = complex((real(c)*real(c)+imag(c)*imag(c))/float64(len(n.work)), 0)
	}
	match := n.fft.Sequence(n.work, n.bins)[:len(x)/2]
	energy := 2 * match[0]
	if dsp.Decibels(float32(math.Sqrt(match[0]/float64(len(x))))) < tunerQuietDB {
		return 0
	}
	first, best := 0, 0.0 // The peak at lag 0 ends where the match turns negative.
	for lag := range match {
		match[lag] *= 2 / energy
		energy -= x[lag]*x[lag] + x[len(x)-1-lag]*x[len(x)-1-lag]
		if first == 0 && match[lag] < 0 {
			first = lag
		} else if first > 0 {
			best = max(best, match[lag])
		}
	}
	for lag := first + 1; best > tunerClarity && lag < len(match)-1; lag++ {
		a := match[lag-1]
		b := match[lag]
		c := match[lag+1]
		if b >= best*tunerNearBest && b > a && b >= c {
			// The top of a parabola through the three gives the period's fraction.
			return n.rate / (float64(lag) + (a-c)/(2*(a-2*b+c)))
		}
	}
	return 0
}
