package looper

import (
	"math"

	"tutti/internal/dsp"
	"tutti/nodes"
	"tutti/nodes/builtin/internal/deck"
)

// A pass that has fallen behind catches up this many times as fast as it plays.
const catchUp = 48

// pass is a write head: it copies from the looper's memory into an open layer,
// a little behind the present.
//
// It fades in before its start and out before its end. So a downbeat is left
// whole, and a pass of one loop's length crossfades with itself over the seam.
type pass struct {
	layer  *layer
	action int
	// first means that the layer starts empty. It is then written straight,
	// and its seam is lastLayerID when its end is known.
	first bool
	// leads means that it began while the transport stood, and will set the tempo.
	leads bool

	cursor nodes.Frames // the loop's next frame, counting on through repeats
	from   float64      // the place in memory that it comes from
	step   float64      // how many frames of memory make one frame of the loop

	start, end float64 // places in memory; end is +Inf until it is known
}

// write moves the pass on, and reports whether it is over.
func (n *looper) write(p *pass, frames int) (over bool) {
	reach := float64(dsp.Reach(p.step))
	fade := float64(len(n.preRoll[0]))
	until := min(p.end, float64(n.memory.end)-fade-2*reach)
	budget := int(float64(catchUp*frames) / p.step)
	if p.first && p.cursor == 0 {
		n.memory.Read(n.preRoll, nodes.Frames(p.start-fade), false)
	}
	for budget > 0 {
		at, length := p.cursor, p.layer.length()
		count := min(budget, deck.PieceFrames, int(math.Ceil((until-p.from)/p.step-1e-6)))
		if !p.first {
			at = (at%length + length) % length
			count = min(count, int(length-at))
		} else if at >= mostPages*pageFrames {
			break
		}
		count = min(count, peakFrames-int(at%peakFrames))
		if count <= 0 {
			break
		}
		target := p.layer.writablePage(at/pageFrames, n.newPage)
		if target == nil {
			return false
		}
		piece := n.deck.Read(&n.memory, p.from, p.step, count, false)
		for i := 0; i < count && !p.first; i++ {
			here := p.from + float64(i)*p.step
			gain := float32(min(1, max(0, min(here-p.start+fade, p.end-here)/fade)))
			piece[0][i] *= gain
			piece[1][i] *= gain
		}
		target.add(int(at%pageFrames), piece)
		p.cursor += nodes.Frames(count)
		p.from += float64(count) * p.step
		budget -= count
	}
	if p.first && math.IsInf(p.end, 1) {
		p.layer.frames.Store(int64(p.cursor))
	}
	over = p.from >= p.end-1e-3
	if over && p.first {
		n.makeSeam(p.layer)
	}
	return over
}

// makeSeam fades the end of a first pass into what came just before its start.
func (n *looper) makeSeam(l *layer) {
	fade := len(n.preRoll[0])
	for i := range fade {
		at := l.length() - nodes.Frames(fade-i)
		if p := l.pages[at/pageFrames].Load(); p != nil {
			for side := range p.audio {
				x := &p.audio[side][at%pageFrames]
				*x = dsp.Lerp(*x, n.preRoll[side][i], float32(i)/float32(fade))
			}
		}
	}
}
