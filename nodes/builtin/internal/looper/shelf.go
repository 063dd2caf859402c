package looper

import (
	"io"
	"math"
	"runtime"
	"sync/atomic"
	"time"

	"tutti/nodes"
)

// While a pass is open, it counts as a change to the loop at most this often, since each
// has the engine copy the whole loop in case of a crash.
const reviseEvery = 2 * time.Second

// shelf is where the audio thread leaves the loop for saving, and finds one that was loaded.
//
// Whoever has taken it may also touch the pages of the open layer. The audio thread never
// waits for that: its pass catches up from the memory in the next block.
type shelf struct {
	taken atomic.Bool

	loop   savedLoop    // its layer is nil if there is none
	open   bool         // a pass is writing to it
	frames nodes.Frames // its length, which a first pass has yet to settle
	loaded *layer       // waits to become the loop

	revision  atomic.Uint64
	revisedAt nodes.Frames
}

func (s *shelf) tryTake() bool { return s.taken.CompareAndSwap(false, true) }

// take is not for the audio thread, which has the shelf for part of a block at most.
func (s *shelf) take() {
	for !s.tryTake() {
		runtime.Gosched()
	}
}

func (s *shelf) putBack() { s.taken.Store(false) }

// record moves any pass on, and brings the shelf up to date. It needs the shelf taken.
func (n *looper) record(b *nodes.Block) {
	s := &n.shelf
	if n.pass.open() && n.write(&n.pass, b.Len(), float32(b.Values.Float(looperFeedback)/100)) {
		n.pass = pass{}
		n.history.commit()
	}

	loop, frames := n.loopSoFar()
	open := n.pass.open()
	changed := open != s.open || loop.layer != s.loop.layer || !open && loop != s.loop
	if changed || open && b.Frame-s.revisedAt > max(n.rate.Frames(reviseEvery), frames/4) {
		s.revision.Add(1)
		s.revisedAt = b.Frame
	}
	s.loop = loop
	s.frames = frames
	s.open = open
}

// loopSoFar returns the loop as it is to be saved. A first pass with no end yet is filled up
// to a whole bar.
func (n *looper) loopSoFar() (loop savedLoop, frames nodes.Frames) {
	l, p := n.history.loop, &n.pass
	if l == nil {
		return savedLoop{}, 0
	}
	loop = savedLoop{layer: l, beats: l.beats, origin: l.origin, rate: n.rate}
	if !p.first || !p.endless() {
		return loop, l.length()
	}
	bar := n.clock.song.Metre.Bar()
	loop.beats = bar * nodes.Beats(max(1, math.Ceil(float64(p.cursor)/p.perBeat/float64(bar))))
	return loop, nodes.Frames(min(math.Round(float64(loop.beats)*p.perBeat), longestLoop))
}

// adoptLoaded makes any layer from a file the loop, as a step that can be undone. It needs
// the shelf taken.
func (n *looper) adoptLoaded() {
	l := n.shelf.loaded
	if l == nil {
		return
	}
	n.shelf.loaded = nil
	n.abandon()
	n.history.replace(l)
	n.planned = plan{}
	n.stopped = false
	n.awaitsOrigin = n.clock.song.Playing
}

func (n *looper) Revision() uint64 { return n.shelf.revision.Load() }

// State has all that has been played, even in the middle of a pass.
func (n *looper) State() io.WriterTo {
	s := &n.shelf
	still := new(layer)
	s.take()
	defer s.putBack()
	loop := s.loop
	if loop.layer == nil {
		return nil
	}
	if s.open {
		still.share(loop.layer, s.frames)
		loop.layer.id = n.spares.newID() // The pass owns none of those pages now, so it goes on in copies.
		loop.layer = still
	}
	return loop
}
