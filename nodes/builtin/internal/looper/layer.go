package looper

import (
	"slices"
	"sync/atomic"

	"tutti/internal/dsp"
	"tutti/internal/platform/lockfree"
	"tutti/nodes"
)

const (
	pageFrames  = 16384
	peakFrames  = 512
	mostPages   = 2048 // 11 minutes at 48 kHz
	longestLoop = mostPages * pageFrames
)

// page is a stretch of a loop. Only the layer whose ID is its owner writes to it.
type page struct {
	owner uint64
	audio [2][pageFrames]float32
	peaks [pageFrames / peakFrames]lockfree.Float
}

// layer is a whole loop, as it was after one pass. It shares every page that
// the pass did not touch with the layer before, which is all that undo needs.
type layer struct {
	id    uint64
	pages [mostPages]atomic.Pointer[page]
	// base is the shorter loop that this one was multiplied from, or nil. It repeats
	// wherever there is no page.
	base *layer
	// frames is the length; while a first pass has no end, its length so far.
	frames atomic.Int64
	// The loop lasts this many beats, and one of its repeats starts at origin.
	beats, origin nodes.Beats
}

func (l *layer) length() nodes.Frames { return nodes.Frames(l.frames.Load()) }

// wrap returns the frame of the loop that a count through its repeats has reached.
func (l *layer) wrap(at nodes.Frames) nodes.Frames {
	length := l.length()
	return (at%length + length) % length
}

// share gives the layer the first frames of another, without copying them.
func (l *layer) share(other *layer, frames nodes.Frames) {
	l.base = other.base
	l.frames.Store(int64(frames))
	for i := range (frames + pageFrames - 1) / pageFrames {
		l.pages[i].Store(other.pages[i].Load())
	}
}

// Read always loops.
func (l *layer) Read(dst dsp.Stereo, at nodes.Frames, _ bool) {
	for done := 0; done < len(dst[0]); {
		at = l.wrap(at)
		within := int(at % pageFrames)
		part := dsp.Slice(dst, done, done+min(len(dst[0])-done, pageFrames-within, int(l.length()-at)))
		switch p := l.pages[at/pageFrames].Load(); {
		case p != nil:
			dsp.Copy(part, dsp.Stereo{p.audio[0][within:], p.audio[1][within:]})
		case l.base != nil:
			l.base.Read(part, at, true)
		default:
			dsp.Clear(part)
		}
		done += len(part[0])
		at += nodes.Frames(len(part[0]))
	}
}

// Lend has nothing to lend, since a pass may be writing.
func (*layer) Lend(nodes.Frames, bool) (left, right []float32) { return nil, nil }

// backwards is a layer mirrored about its first frame, so that its beats stay on beats.
type backwards struct{ *layer }

func (b backwards) Read(dst dsp.Stereo, at nodes.Frames, _ bool) {
	b.layer.Read(dst, 1-at-nodes.Frames(len(dst[0])), true)
	slices.Reverse(dst[0])
	slices.Reverse(dst[1])
}

// writablePage returns a page that the layer may write to, or nil if none is to be had.
func (l *layer) writablePage(index nodes.Frames, newPage func() *page) *page {
	old := l.pages[index].Load()
	if old != nil && old.owner == l.id {
		return old
	}
	p := newPage()
	if p == nil {
		return nil
	}
	p.owner = l.id
	if old != nil {
		p.audio = old.audio
	} else if l.base != nil {
		l.base.Read(dsp.Stereo{p.audio[0][:], p.audio[1][:]}, index*pageFrames, true)
	}
	for within := 0; within < pageFrames; within += peakFrames {
		p.measure(within)
	}
	l.pages[index].Store(p)
	return p
}

// measure notes the peak of the stretch that a frame lies in.
func (p *page) measure(within int) {
	i := within / peakFrames
	left, right := p.audio[0][i*peakFrames:][:peakFrames], p.audio[1][i*peakFrames:][:peakFrames]
	p.peaks[i].Store(max(dsp.Peak(left), dsp.Peak(right)))
}

// peakAt returns the peak around a frame. Any thread.
func (l *layer) peakAt(at nodes.Frames) float32 {
	if p := l.pages[at/pageFrames].Load(); p != nil {
		return p.peaks[at%pageFrames/peakFrames].Load()
	}
	if l.base != nil {
		return l.base.peakAt(l.base.wrap(at))
	}
	return 0
}

// overview returns up to n peaks. Any thread.
func (l *layer) overview(n int) []float32 {
	count := int(l.length()+peakFrames-1) / peakFrames
	peaks := make([]float32, min(n, count))
	for i := range count {
		at := i * len(peaks) / count
		peaks[at] = max(peaks[at], l.peakAt(nodes.Frames(i*peakFrames)))
	}
	return peaks
}
