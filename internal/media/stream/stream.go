// Package stream lets the audio thread read a file of any length without
// touching the disk.
//
// A file is cut into pages. A short file stays in memory whole. Of a long one
// the first and last pages stay, so that a rewind and a loop's seam never wait,
// and a goroutine keeps a window of pages around the play head. A [Feed]
// opens the file again whenever it changes.
package stream

import (
	"cmp"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"tutti/internal/dsp"
	"tutti/internal/media/audiofile"
	"tutti/internal/media/ports"
)

// Frames counts a file's frames.
type Frames = audiofile.Frames

const (
	pageFrames  = 8192
	wholePages  = 64 // a file up to this long stays in memory: 11 s at 48 kHz
	headPages   = 16
	tailPages   = 2
	windowPages = 32 // 2 MB
	pagesBehind = 6  // of the window, for a change of latency that jumps back
	refillEvery = 20 * time.Millisecond
)

// Stream is an open file.
type Stream struct {
	audiofile.Format
	file    *audiofile.Reader
	pair    ports.Pair // the file's channels that play
	offline bool
	pages   int64
	// tailStart is the first of the last pages, which stay in memory. A file that is still being
	// decoded has none.
	tailStart int64
	// probe is for the goroutine that fills the window, and opened is what it found at first.
	probe       *probe
	opened      version
	overwritten bool
	decoded     atomic.Int64 // the frames that can be read without waiting for a decoder
	*resident
	window  []slot       // page p lives in slot p % windowPages
	head    atomic.Int64 // the page being played
	quit    chan struct{}
	filling sync.WaitGroup
}

// slot holds one page. Each side announces itself before it looks at the
// other, so they cannot both go ahead, and only the disk side ever waits.
type slot struct {
	page    atomic.Int64 // -1 while it is being filled
	reading atomic.Bool
	audio   dsp.Stereo
}

// Open opens two channels of a file. An offline stream has no goroutine: Read waits for the
// disk, so that a render never misses a page.
func Open(path string, pair ports.Pair, offline bool) (*Stream, error) {
	s := &Stream{pair: pair, offline: offline, probe: newProbe(path), quit: make(chan struct{})}
	s.opened, _ = s.probe.look() // If it is not there, opening it says so.
	open := audiofile.OpenEarly
	if offline {
		open = audiofile.Open
	}
	var err error
	s.file, err = open(path)
	if err != nil {
		return nil, err
	}
	s.Format = s.file.Format
	s.pages = int64(s.Frames+pageFrames-1) / pageFrames
	s.tailStart = s.pages - tailPages
	if s.file.Early {
		s.tailStart = s.pages
	}
	s.resident = share(path, s)
	s.decoded.Store(int64(s.file.Progress().Frames))
	if s.pages > wholePages {
		s.window = make([]slot, windowPages)
		for i := range s.window {
			s.window[i].page.Store(-1)
			s.window[i].audio = dsp.NewStereo(pageFrames)
		}
		if !offline {
			s.filling.Go(s.keepFilled)
		}
	}
	return s, nil
}

func (s *Stream) keepFilled() {
	tick := time.NewTicker(refillEvery)
	defer tick.Stop()
	for {
		s.decoded.Store(int64(s.file.Progress().Frames))
		// The pages ahead come first, and a jump starts the round again.
		head := s.head.Load()
		for i := range int64(windowPages) {
			if i >= windowPages-pagesBehind {
				i -= windowPages
			}
			if moved := s.head.Load() - head; moved < 0 || moved > pagesBehind {
				break
			}
			s.fill(head + i)
		}
		select {
		case <-s.quit:
			return
		case <-tick.C:
		}
	}
}

func (s *Stream) fill(page int64) {
	if page < headPages || page >= s.tailStart || s.overwritten {
		return
	}
	if end := min((page+1)*pageFrames, int64(s.Frames)); end > s.decoded.Load() {
		return
	}
	slot := &s.window[page%windowPages]
	if slot.page.Load() == page {
		return
	}
	slot.page.Store(-1)
	for slot.reading.Load() {
		runtime.Gosched()
	}
	s.file.ReadPair(slot.audio, Frames(page*pageFrames), s.pair)
	if !s.offline {
		// A page of a newer version must not be heard among those of this one.
		now, there := s.probe.look()
		s.overwritten = there && now.overwrites(s.opened)
	}
	if !s.overwritten {
		slot.page.Store(page)
	}
}

// Decoded reports whether the decoder has come as far as a frame. Any thread.
func (s *Stream) Decoded(at Frames) bool {
	return at >= s.Frames || int64(at) < s.decoded.Load()
}

// Aim tells the stream where the play head is. Audio thread.
func (s *Stream) Aim(at Frames) {
	if page := int64(at / pageFrames); page != s.head.Load() {
		s.head.Store(page)
	}
}

// Ready reports whether a frame is in memory. Audio thread.
func (s *Stream) Ready(at Frames, loop bool) bool {
	if s.offline || s.window == nil {
		return true
	} else if loop {
		at %= s.Frames
	}
	page := int64(at / pageFrames)
	return page < headPages || page >= s.tailStart ||
		s.window[page%windowPages].page.Load() == page
}

// Read fills dst from a frame on. With loop, the file repeats. Frames outside
// the file, and any that the disk has not delivered, are silent. Audio thread.
func (s *Stream) Read(dst dsp.Stereo, at Frames, loop bool) {
	dsp.Clear(dst)
	for done := max(0, -at); done < Frames(len(dst[0])); {
		from := at + done
		if loop {
			from %= s.Frames
		} else if from >= s.Frames {
			return
		}
		within := from % pageFrames
		n := min(Frames(len(dst[0]))-done, pageFrames-within, s.Frames-from)
		s.copyPage(dsp.Slice(dst, int(done), int(done+n)), int64(from/pageFrames), int(within))
		done += n
	}
}

// Lend returns the audio from a frame on, as far as it stays in memory for good.
// Audio thread.
func (s *Stream) Lend(at Frames, loop bool) (left, right []float32) {
	if loop && at >= s.Frames {
		at %= s.Frames
	}
	return s.from(at)
}

func (s *Stream) copyPage(dst dsp.Stereo, page int64, from int) {
	if left, right := s.from(Frames(page)*pageFrames + Frames(from)); left != nil {
		dsp.Copy(dst, dsp.Stereo{left, right})
		return
	}
	if s.offline {
		s.fill(page)
	}
	slot := &s.window[page%windowPages]
	slot.reading.Store(true)
	if slot.page.Load() == page {
		dsp.Copy(dst, dsp.Slice(slot.audio, from, pageFrames))
	}
	slot.reading.Store(false)
}

// Warning returns the first damage that was met, or "". Any thread.
func (s *Stream) Warning() string { return cmp.Or(s.damage, s.file.Warning()) }

// Close stops reading ahead and releases the file.
func (s *Stream) Close() error {
	close(s.quit)
	s.filling.Wait()
	return s.file.Close()
}
