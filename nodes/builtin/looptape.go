package builtin

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"sync/atomic"

	"tutti/internal/dsp"
	"tutti/internal/media/audiofile"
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
	peaks [pageFrames / peakFrames]reading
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
		done, at = done+len(part[0]), (at+nodes.Frames(len(part[0])))%length
	}
}

// own returns a page that the layer may write to, or nil if none is to be had.
func (l *layer) own(index nodes.Frames, supply func() *page) *page {
	old := l.pages[index].Load()
	if old != nil && old.owner == l.id {
		return old
	}
	p := supply()
	if p == nil {
		return nil
	}
	if p.owner = l.id; old != nil {
		p.audio = old.audio
		for i := range p.peaks {
			p.peaks[i].set(old.peaks[i].get())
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
	peak.set(max(peak.get(), dsp.Peak(part[0]), dsp.Peak(part[1])))
}

// overview returns up to n peaks. Any thread.
func (l *layer) overview(n int) []float32 {
	count := int(l.length()+peakFrames-1) / peakFrames
	peaks := make([]float32, min(n, count))
	for i := range count {
		if p := l.pages[i*peakFrames/pageFrames].Load(); p != nil {
			at := i * len(peaks) / count
			peaks[at] = max(peaks[at], p.peaks[i%len(p.peaks)].get())
		}
	}
	return peaks
}

// savedLoop is a closed layer as a WAV file that any program can open. A last
// chunk holds its beats and origin, as two little-endian 64-bit floats.
type savedLoop struct {
	*layer
	rate nodes.Rate
}

const (
	loopChunk     = "tutl\x10\x00\x00\x00"
	loopChunkSize = len(loopChunk) + 16
)

func (s savedLoop) WriteTo(w io.Writer) (int64, error) {
	tail := binary.LittleEndian.AppendUint64([]byte(loopChunk), math.Float64bits(float64(s.beats)))
	tail = binary.LittleEndian.AppendUint64(tail, math.Float64bits(float64(s.origin)))
	return audiofile.WriteFloat(w, s.rate, s.length(), func(dst dsp.Stereo, at nodes.Frames) { s.Read(dst, at, true) }, tail)
}

// loadLoop reads what savedLoop wrote. Its rate does not matter: a loop is
// always played at the speed that makes it last its beats.
func loadLoop(data []byte) (*layer, error) {
	r, err := audiofile.FromMemory(data)
	if err != nil {
		return nil, err
	}
	l := &layer{}
	tail, ours := bytes.CutPrefix(data[max(0, len(data)-loopChunkSize):], []byte(loopChunk))
	if ours {
		l.beats = nodes.Beats(math.Float64frombits(binary.LittleEndian.Uint64(tail)))
		l.origin = nodes.Beats(math.Float64frombits(binary.LittleEndian.Uint64(tail[8:])))
	}
	if !(l.beats >= 0.25 && l.beats < 1e6 && math.Abs(float64(l.origin)) < 1e9) || r.Frames > mostPages*pageFrames {
		return nil, errors.New("this is not a whole loop that Tutti has saved")
	}
	l.frames.Store(int64(r.Frames))
	part := dsp.NewStereo(peakFrames)
	for at := nodes.Frames(0); at < r.Frames; at += peakFrames {
		r.Read(part[:], at)
		l.own(at/pageFrames, func() *page { return new(page) }).add(int(at%pageFrames), part)
	}
	return l, nil
}

// memory is the last while of what has come down the chain, by the engine's
// frames. Every pass is copied from here, so one can begin in the past.
type memory struct {
	ring       dsp.Stereo
	start, end nodes.Frames
}

func (m *memory) size() nodes.Frames { return nodes.Frames(len(m.ring[0])) }

func (m *memory) write(audio dsp.Stereo, at nodes.Frames) {
	if at != m.end {
		m.start = at
	}
	for side, samples := range audio {
		copied := copy(m.ring[side][at%m.size():], samples)
		copy(m.ring[side], samples[copied:])
	}
	m.end = at + nodes.Frames(len(audio[0]))
	m.start = max(m.start, m.end-m.size())
}

func (m *memory) Read(dst dsp.Stereo, at nodes.Frames, _ bool) {
	dsp.Clear(dst)
	from, to := max(at, m.start), min(at+nodes.Frames(len(dst[0])), m.end)
	for side := 0; side < 2 && from < to; side++ {
		part := dst[side][from-at : to-at]
		copied := copy(part, m.ring[side][from%m.size():])
		copy(part[copied:], m.ring[side])
	}
}

// Lend has nothing to lend, since a pass may be writing.
func (*layer) Lend(nodes.Frames, bool) (left, right []float32) { return nil, nil }
