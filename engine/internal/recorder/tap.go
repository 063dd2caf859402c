package recorder

import (
	"sync/atomic"

	"tutti/internal/dsp"
	"tutti/internal/platform/lockfree"
	"tutti/internal/timing/transport"
	"tutti/nodes"
)

const (
	chunkFrames   = 1024
	bufferSeconds = 5 // how long the disk may stall before a take has a gap
)

// chunk is a piece of a take that knows its place, so that a piece which is
// lost leaves a gap and never shifts the rest.
type chunk struct {
	take transport.Take
	at   nodes.Frames
	// origin is the place on the timeline at which the take began.
	origin nodes.Frames
	frames int
	last   bool // the take is over; such a chunk has no audio
	audio  [2][chunkFrames]float32
}

// Tap carries one channel's takes from the audio thread to the disk.
type Tap struct {
	// Notes carries the MIDI that it hears.
	Notes *NoteTap

	name    atomic.Pointer[string]
	queue   *lockfree.Queue[chunk]
	overran atomic.Bool // audio was lost because the queue was full
	mono    atomic.Bool
	retired atomic.Bool // Close was called, so the next drain is the last

	// Only the audio thread uses these.
	filling *chunk         // the queue's next slot, while it is partly filled
	open    transport.Take // the take that is being written, or zero
	origin  nodes.Frames   // of the open take
	ended   transport.Take // the latest take that has been ended

	file *takeFile // Only the draining thread uses this.
}

// Rename sets the name that the next take's file is made from. Any thread.
func (t *Tap) Rename(name string) {
	if now := t.name.Load(); now == nil || *now != name {
		t.name.Store(&name)
	}
}

// Write offers audio, which is kept if the moment is part of a take.
// Audio thread.
func (t *Tap) Write(audio dsp.Stereo, m transport.Moment) {
	if t.open != 0 && m.Take != t.open && !t.end() {
		return
	}
	// When latency grows, a tap sees the end of a take for a second time.
	if !m.Taking() || m.Take <= t.ended {
		return
	}
	t.open = m.Take
	t.origin = m.Position - m.Into
	if c := t.filling; c != nil && c.at+nodes.Frames(c.frames) != m.Into {
		t.flush()
	}
	for done := 0; done < len(audio[0]); {
		if t.filling == nil && !t.begin(m.Into+nodes.Frames(done)) {
			t.overran.Store(true)
			return
		}
		c := t.filling
		copy(c.audio[0][c.frames:], audio[0][done:])
		n := copy(c.audio[1][c.frames:], audio[1][done:])
		c.frames += n
		done += n
		if c.frames == chunkFrames {
			t.flush()
		}
	}
}

// begin starts a chunk at a place in the open take. It reports false if the queue is full.
func (t *Tap) begin(at nodes.Frames) bool {
	t.filling = t.queue.Back()
	if t.filling == nil {
		return false
	}
	t.filling.take = t.open
	t.filling.at = at
	t.filling.origin = t.origin
	t.filling.frames = 0
	t.filling.last = false
	return true
}

func (t *Tap) flush() {
	if t.filling != nil {
		t.queue.Push()
		t.filling = nil
	}
}

// end queues the mark that ends the open take. It reports false if the queue is full, and
// the next Write then tries again.
func (t *Tap) end() bool {
	t.flush()
	if !t.begin(0) {
		return false
	}
	t.filling.last = true
	t.flush()
	t.ended = t.open
	t.open = 0
	return true
}

// Close ends the tap's take, if any. Control thread, after the last Write.
func (t *Tap) Close() error {
	t.flush()
	t.retired.Store(true)
	return nil
}
