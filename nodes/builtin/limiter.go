package builtin

import (
	"math"
	"math/bits"

	"tutti/internal/dsp"
	"tutti/latencycomp"
	"tutti/nodes"
	"tutti/nodes/builtin/internal/param"
)

const (
	limiterGain = iota
	limiterCeiling
	limiterLookahead
	limiterRelease
	limiterTruePeak
)

const (
	limiterLongest = 100 // ms of look-ahead
	// truePeakShortest is the least look-ahead with true_peak, in frames. Half goes to finding
	// a crest. The gain moves over the other half, since a step would make a crest of its own.
	truePeakShortest = 2 * dsp.TruePeakDelay
)

var limiterType = nodes.Type{
	Name: "limiter", Title: "Limiter", Category: param.Dynamics, Display: nodes.ShowReduction, Rest: longRest,
	Summary: "Looks ahead, so that no peak passes the ceiling",
	Params: []nodes.Param{
		limiterGain:      param.Decibels("gain_db", "Drive", 0, 0, 36),
		limiterCeiling:   param.Decibels("ceiling_db", "Ceiling", -60, -0.3, 0),
		limiterLookahead: param.Millis("lookahead_ms", "Look-ahead", 0, 5, limiterLongest),
		limiterRelease:   param.Millis("release_ms", "Release", 1, 80, 1000),
		limiterTruePeak:  param.Toggle("true_peak", "True peak"),
	},
	Presets: []nodes.Preset{
		param.Preset("Safety", "ceiling_db=-1 lookahead_ms=1.5"), param.Preset("Loud", "gain_db=6 ceiling_db=-1 release_ms=150"),
		param.Preset("Crush", "gain_db=24 ceiling_db=-8 lookahead_ms=3 release_ms=25"),
		param.Preset("Streaming", "ceiling_db=-1 true_peak=true"),
	},
	New: func() nodes.Node { return &limiter{} },
}

// limiter holds the deepest cut that any frame in the look-ahead needs, and
// averages that over the same span. Each peak is then in every term of the
// average when it leaves the delay, so the gain has fully arrived, in a
// straight line.
type limiter struct {
	reduction
	remote        nodes.Remote
	rate          nodes.Rate
	line          *latencycomp.Delay
	gain, ceiling dsp.GainRamp
	gains, limits []float32
	crests        *dsp.TruePeak

	frame       int
	span        int // moves towards spanOf
	peaks       []neededCut
	front, back int // the ends of the queue in peaks, whose cuts fall from front to back
	released    float32
	sums        []uint64 // running sums of the cut; integers cannot drift
}

type neededCut struct {
	frame int
	cut   float32 // 1 minus the gain
}

// wholeCut is a cut of 1 in the running sums.
const wholeCut = 1 << 32

func (n *limiter) Prepare(s nodes.Setup) error {
	longest := int(s.Rate)*limiterLongest/1000 + 1
	size := 1 << bits.Len(uint(longest+1))
	n.remote, n.rate = s.Remote, s.Rate
	n.line = latencycomp.NewDelay(s.MaxBlock, s.Rate.Frames(dsp.FadeTime))
	n.line.Reserve(nodes.Frames(longest))
	n.gain = dsp.NewGainRamp(s.Rate)
	n.ceiling = dsp.NewGainRamp(s.Rate)
	n.gains = make([]float32, s.MaxBlock)
	n.limits = make([]float32, s.MaxBlock)
	n.peaks = make([]neededCut, size)
	n.sums = make([]uint64, size)
	n.crests = dsp.NewTruePeak()
	n.span = n.spanOf(s.Values)
	return nil
}

func (n *limiter) lookahead(v nodes.Values) nodes.Frames {
	frames := nodes.Frames(math.Round(param.Frames(v, limiterLookahead, n.rate)))
	if v.On(limiterTruePeak) {
		return max(frames, truePeakShortest)
	}
	return frames
}

// spanOf returns the frames from when a peak is found until it leaves, both included.
func (n *limiter) spanOf(v nodes.Values) int {
	span := int(n.lookahead(v)) + 1
	if v.On(limiterTruePeak) {
		span -= dsp.TruePeakDelay
	}
	return span
}

func (n *limiter) Update(v nodes.Values) { n.remote.Send(nodes.LatencyReport(n.lookahead(v))) }

func (n *limiter) Process(b *nodes.Block) {
	n.gain.Set(param.Gain(b.Values, limiterGain), b.InDecibels)
	n.ceiling.Set(param.Gain(b.Values, limiterCeiling), b.InDecibels)
	n.gain.Apply(b.Audio)
	lookahead := n.lookahead(b.Values)
	span, truePeak := n.spanOf(b.Values), b.Values.On(limiterTruePeak)
	release := dsp.Lag(param.Frames(b.Values, limiterRelease, n.rate))

	lowest := float32(1)
	for i := range b.Len() {
		// A new look-ahead is approached a frame at a time, or the gain would step.
		n.span += min(max(span-n.span, -1), 1)
		n.limits[i] = n.ceiling.Next()
		n.crests.Push(b.Audio[0][i], b.Audio[1][i])
		level := dsp.Level(b.Audio, i)
		if truePeak {
			level = n.crests.Level()
		}
		var cut float32
		if level > n.limits[i] {
			cut = 1 - n.limits[i]/level
		}
		held := n.hold(cut)
		n.released = max(held, n.released+(held-n.released)*release)
		if n.released < 1e-7 {
			n.released = 0
		}
		n.gains[i] = 1 - n.average(n.released)
		lowest = min(lowest, n.gains[i])
		n.frame++
	}
	n.show(lowest)

	n.line.Process(b.Audio, lookahead)
	for _, side := range b.Audio {
		for i, x := range side {
			// The clamp catches rounding, and the moments after a knob moves.
			side[i] = min(max(x*n.gains[i], -n.limits[i]), n.limits[i])
		}
	}
}

// hold returns the deepest cut within the span.
func (n *limiter) hold(cut float32) float32 {
	mask := len(n.peaks) - 1
	for n.back > n.front && n.peaks[(n.back-1)&mask].cut <= cut {
		n.back--
	}
	n.peaks[n.back&mask] = neededCut{n.frame, cut}
	n.back++
	for n.peaks[n.front&mask].frame <= n.frame-n.span {
		n.front++
	}
	return n.peaks[n.front&mask].cut
}

// average returns the mean cut over the span.
func (n *limiter) average(cut float32) float32 {
	mask := len(n.sums) - 1
	sum := n.sums[(n.frame-1)&mask] + uint64(int64(float64(cut)*wholeCut))
	n.sums[n.frame&mask] = sum
	return float32(float64(int64(sum-n.sums[(n.frame-n.span)&mask])) / (wholeCut * float64(n.span)))
}
