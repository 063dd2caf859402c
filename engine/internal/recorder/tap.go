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
	take   transport.Take
	at     nodes.Frames
	frames int
	last   bool // the take is over; such a chunk has no audio
	audio  [2][chunkFrames]float32
}

// Tap carries one channel's takes from the audio thread to the disk.
type Tap struct {
	name    atomic.Pointer[string]
	queue   *lockfree.Queue[chunk]
	overran atomic.Bool
	retired atomic.Bool

	// The producer's side.
	filling     *chunk
	open, ended transport.Take

	file *takeFile // the consumer's side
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
		c.frames, done = c.frames+n, done+n
		if c.frames == chunkFrames {
			t.flush()
		}
	}
}

func (t *Tap) begin(at nodes.Frames) bool {
	c := t.queue.Back()
	if t.filling = c; c != nil {
		c.take, c.at, c.frames, c.last = t.open, at, 0, false
	}
	return c != nil
}

func (t *Tap) flush() {
	if t.filling != nil {
		t.queue.Push()
		t.filling = nil
	}
}

func (t *Tap) end() bool {
	if t.flush(); !t.begin(0) {
		return false
	}
	t.filling.last = true
	t.flush()
	t.open, t.ended = 0, t.open
	return true
}

// Close ends the tap's take, if any. Control thread, after the last Write.
func (t *Tap) Close() error {
	t.flush()
	t.retired.Store(true)
	return nil
}
