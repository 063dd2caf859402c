package looper

import (
	"sync/atomic"

	"tutti/internal/dsp"
	"tutti/internal/platform/lockfree"
	"tutti/nodes"
)

const (
	pageFrames = 16384
	peakFrames = 512
	mostPages  = 2048 // 11 minutes at 48 kHz
)

// page is a stretch of a loop. It is written only while its owner is open.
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
	// frames is the length; while a first pass has no end, its length so far.
	frames atomic.Int64
	// The loop lasts this many beats, and one of its repeats starts at origin.
	beats, origin nodes.Beats
}

func (l *layer) length() nodes.Frames { return nodes.Frames(l.frames.Load()) }

// Read always loops.
func (l *layer) Read(dst dsp.Stereo, at nodes.Frames, _ bool) {
	length := l.length()
	at = (at%length + length) % length
	for done := 0; done < len(dst[0]); {
		within := int(at % pageFrames)
		part := dsp.Slice(dst, done, done+min(len(dst[0])-done, pageFrames-within, int(length-at)))
		if p := l.pages[at/pageFrames].Load(); p != nil {
			dsp.Copy(part, dsp.Stereo{p.audio[0][within:], p.audio[1][within:]})
		} else {
			dsp.Clear(part)
		}
		done += len(part[0])
		at = (at + nodes.Frames(len(part[0]))) % length
	}
}

// Lend has nothing to lend, since a pass may be writing.
func (*layer) Lend(nodes.Frames, bool) (left, right []float32) { return nil, nil }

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
		for i := range p.peaks {
			p.peaks[i].Store(old.peaks[i].Load())
		}
	}
	l.pages[index].Store(p)
	return p
}

// add mixes audio into one stretch of peakFrames.
func (p *page) add(within int, audio dsp.Stereo) {
	part := dsp.Stereo{p.audio[0][within:][:len(audio[0])], p.audio[1][within:][:len(audio[0])]}
	dsp.Add(part, audio)
	peak := &p.peaks[within/peakFrames]
	peak.Store(max(peak.Load(), dsp.Peak(part[0]), dsp.Peak(part[1])))
}

// overview returns up to n peaks. Any thread.
func (l *layer) overview(n int) []float32 {
	count := int(l.length()+peakFrames-1) / peakFrames
	peaks := make([]float32, min(n, count))
	for i := range count {
		if p := l.pages[i*peakFrames/pageFrames].Load(); p != nil {
			at := i * len(peaks) / count
			peaks[at] = max(peaks[at], p.peaks[i%len(p.peaks)].Load())
		}
	}
	return peaks
}
