package looper

import (
	"math"

	"tutti/internal/dsp"
	"tutti/nodes"
	"tutti/nodes/builtin/internal/deck"
)

// pass is a write head: it copies from the looper's memory into an open layer,
// a little behind the present. A layer has the same number of frames for each beat, so
// what is played at another tempo is resampled on its way in.
//
// It fades in before its start and out before its end. So a downbeat is left
// whole, and a pass of one loop's length crossfades with itself over the seam.
type pass struct {
	layer  *layer
	action int
	mode   mode
	// first means that the layer starts empty. It is then written straight,
	// and its seam is made when its end is known.
	first bool
	// leads means that it began while the transport stood, and will set the tempo.
	leads bool
	// limit is where a first pass of a set length ends, unless its bar is 0.
	limit nodes.BarLine

	// The places of a pass are the loop's frames, counting on through repeats.
	cursor     nodes.Frames // the next to be written
	start, end float64      // end is +Inf until it is known
	fade       float64      // the length of an overdub's fades

	zero    nodes.Beats // the clock's elapsed beat at place 0
	perBeat float64     // places
	bias    float64     // moves a first pass onto whole frames of the memory, so that it is an exact copy
	// own stands in for the clock, if its perBeat is set, for what was played to no beat.
	own mark
}

func (p *pass) open() bool { return p.layer != nil }

// endless reports whether a pass is open, and its end not known yet.
func (p *pass) endless() bool { return p.open() && math.IsInf(p.end, 1) }

// placeOf returns the place of an elapsed beat.
func (p *pass) placeOf(beat nodes.Beats) float64 {
	return deck.Snap(float64(beat-p.zero)*p.perBeat, 1e-4)
}

// endOn has an overdub end on an elapsed beat, or as soon after as it can fade.
func (p *pass) endOn(beat nodes.Beats) {
	p.end = min(p.end, max(p.placeOf(beat), float64(p.cursor)+p.fade))
}

// stretch is a run of places that lie evenly in the memory.
type stretch struct {
	mark
	from, step float64 // the frame of the first, and the frames from one to the next
	places     float64 // how many there are; +Inf up to the present
}

// stretchAt returns the stretch that begins at a place.
func (p *pass) stretchAt(c *clock, place float64) stretch {
	beat := p.zero + nodes.Beats(place/p.perBeat)
	m, until := p.own, nodes.Beats(math.Inf(1))
	if m.perBeat == 0 {
		m, until = c.markAt(beat)
	}
	return stretch{
		mark:   m,
		from:   deck.Snap(m.frameOf(beat)+p.bias, 1e-4),
		step:   min(deck.Snap(m.perBeat/p.perBeat, 1e-9), deck.FastestStep),
		places: math.Ceil(float64(until-beat) * p.perBeat),
	}
}

// nextFrames returns the layer's frame under the cursor, and how many can be written from
// there within one stretch of peakFrames.
func (p *pass) nextFrames() (at nodes.Frames, room int) {
	switch {
	case p.first:
		return p.cursor, int(min(peakFrames-p.cursor%peakFrames, longestLoop-p.cursor))
	case p.mode.reverse:
		at = p.layer.wrap(-p.cursor)
		return at, int(at%peakFrames + 1)
	}
	at = p.layer.wrap(p.cursor)
	return at, int(min(peakFrames-at%peakFrames, p.layer.length()-at))
}

// mix puts a piece into a page, from the cursor on.
func (p *pass) mix(target *page, within int, piece dsp.Stereo, feedback float32) {
	direction := 1
	if p.mode.reverse {
		direction = -1
	}
	for i := range piece[0] {
		gain := float32(1)
		if !p.first {
			place := float64(p.cursor) + float64(i)
			gain = share(min(place-p.start+p.fade, p.end-place), p.fade)
		}
		keep := dsp.Lerp(1, feedback, gain)
		for side := range piece {
			x := &target.audio[side][within+i*direction]
			*x = *x*keep + piece[side][i]*gain
		}
	}
	target.measure(within)
}

// share returns how far a fade of some length has come.
func share(done, length float64) float32 { return float32(min(1, max(0, done/length))) }
