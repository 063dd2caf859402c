package looper

import (
	"math"

	"tutti/internal/dsp"
	"tutti/nodes"
	"tutti/nodes/builtin/internal/deck"
)

// A pass that has fallen behind catches up this many times as fast as it plays.
const catchUp = 48

// writer holds what has been played lately, and copies it into the layer of a pass.
type writer struct {
	memory  memory
	clock   clock
	spares  *spares
	reader  *deck.Reader
	preRoll dsp.Stereo // what came just before a first pass
	spliced dsp.Stereo // scratch for a crossfade
}

func newWriter(rate nodes.Rate, reader *deck.Reader) writer {
	ring := dsp.NewStereo(int(rate.Frames(memoryTime)))
	dsp.Clear(ring) // Takes the page faults here, not on the audio thread.
	return writer{
		memory: memory{ring: ring}, clock: newClock(), spares: newSpares(), reader: reader,
		preRoll: dsp.NewStereo(min(deck.PieceFrames, int(rate.Frames(seamTime)))),
		spliced: dsp.NewStereo(deck.PieceFrames),
	}
}

// write moves the pass on, and reports whether it is over. An overdub leaves the share
// feedback of what was there.
func (w *writer) write(p *pass, frames int, feedback float32) (over bool) {
	for budget := float64(catchUp * frames); budget > 0; {
		s := p.stretchAt(&w.clock, float64(p.cursor))
		at, room := p.nextFrames()
		count := int(min(float64(min(room, deck.PieceFrames)), s.places, w.arrived(s), math.Ceil(p.end-float64(p.cursor)-1e-6)))
		if count <= 0 {
			break
		}
		target := p.layer.writablePage(at/pageFrames, w.spares.page)
		if target == nil {
			return false
		}
		if p.first && p.cursor == 0 {
			w.memory.Read(w.preRoll, nodes.Frames(s.from-w.seam()), false)
		}
		p.mix(target, int(at%pageFrames), w.read(s, count), feedback)
		p.cursor += nodes.Frames(count)
		budget -= float64(count) * s.step
	}
	if p.first && p.endless() {
		p.layer.frames.Store(int64(p.cursor))
	}
	return float64(p.cursor) >= p.end-1e-3 && (!p.first || w.makeSeam(p.layer))
}

// seam is the length of a fade, in frames of the memory.
func (w *writer) seam() float64 { return float64(len(w.preRoll[0])) }

// arrived returns how many places of a stretch may be read. The last fade's worth is held
// back, since the pass may yet end there.
func (w *writer) arrived(s stretch) float64 {
	until := float64(w.memory.end) - w.seam() - 2*float64(dsp.Reach(s.step))
	if s.from < s.frame+w.seam() {
		until += min(0, s.leap) // What read fades out lies that much further on.
	}
	return math.Ceil((until-s.from)/s.step - 1e-6)
}

// read returns the start of a stretch. Where a latency has changed it crossfades from the
// stretch before. A latency that falls skips some beats, which stay silent, since what lies
// in the memory there was played to earlier ones.
func (w *writer) read(s stretch, count int) dsp.Stereo {
	heardFrom := s.frame - min(0, s.leap)
	if s.leap == 0 || s.from >= heardFrom+w.seam() {
		return w.reader.Read(&w.memory, s.from, s.step, count, false)
	}
	old := dsp.Copy(w.spliced, w.reader.Read(&w.memory, s.from-s.leap, s.step, count, false))
	piece := w.reader.Read(&w.memory, s.from, s.step, count, false)
	for i := range count {
		frame := s.from + float64(i)*s.step
		out, in := 1-share(frame-s.frame, w.seam()), share(frame-heardFrom, w.seam())
		for side := range piece {
			piece[side][i] = old[side][i]*out + piece[side][i]*in
		}
	}
	return piece
}

// makeSeam fades the end of a first pass into what came just before its start. It reports
// false if it has to wait for a page.
func (w *writer) makeSeam(l *layer) bool {
	fade := min(nodes.Frames(w.seam()), l.length())
	start := l.length() - fade
	if l.writablePage(start/pageFrames, w.spares.page) == nil || l.writablePage((l.length()-1)/pageFrames, w.spares.page) == nil {
		return false
	}
	for i := range fade {
		at := start + i
		p := l.pages[at/pageFrames].Load()
		for side := range p.audio {
			x := &p.audio[side][at%pageFrames]
			*x = dsp.Lerp(*x, w.preRoll[side][i], float32(i)/float32(fade))
		}
	}
	return true
}
