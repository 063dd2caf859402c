package mixer

import (
	"sync/atomic"
	"time"

	"tutti/internal/dsp"
	"tutti/internal/dsp/vec"
	"tutti/internal/media/midi"
	"tutti/latencycomp"
	"tutti/nodes"
)

// worker is one thread's scratch. A strip pulls from those that feed it, always in
// the same order, so the sound does not depend on which worker has which strip.
type worker struct {
	*processor
	sleeper
	// inside is the ID of the node that the worker has called last, until it has run out of
	// strips. So a node that hangs can be named.
	inside atomic.Uint32
	left   *stripStep    // the last of those that wait for another process
	abroad time.Duration // spent on starting those, and waiting for them

	// block keeps what is the same for all nodes, from one call to the next.
	block    nodes.Block
	nowHolds int
	time     latencycomp.HostTime
	length   time.Duration // of the whole block

	carried, side, direct, dry, quiet dsp.Stereo
	carriedNotes, filteredNotes       midi.Buffer
	heard, part, said                 []nodes.MIDI // a node's, in the whole block and in one call
	sysEx                             *nodeSysEx
}

func (p *processor) newWorker() *worker {
	audio := func() dsp.Stereo { return dsp.NewStereo(p.MaxBlock) }
	notes := func() []nodes.MIDI { return make([]nodes.MIDI, 0, midi.BufferSize) }
	return &worker{
		processor: p, block: nodes.Block{Frame: -1}, carried: audio(), side: audio(), direct: audio(), dry: audio(), quiet: audio(),
		carriedNotes: midi.NewBuffer(), filteredNotes: midi.NewBuffer(),
		heard: notes(), part: notes(), said: notes(), sysEx: newNodeSysEx(),
	}
}

func (w *worker) cut(s dsp.Stereo) dsp.Stereo { return dsp.Slice(s, 0, w.audio.frames) }

// Go passes a pair of slices through memory, and stalls on reading it back. So the
// paths that every block takes pass two slices, or a pointer.

// signal is a chain's audio, and its peaks if somebody has had to find them anyway.
type signal struct {
	audio dsp.Stereo
	peaks [2]float32
	known bool
}

func (s *signal) measure() {
	if !s.known {
		s.peaks[0] = vec.Peak(s.audio[0])
		s.peaks[1] = vec.Peak(s.audio[1])
		s.known = true
	}
}

func (s *signal) silent() bool {
	s.measure()
	return s.peaks[0] == 0 && s.peaks[1] == 0
}

// processStrip may leave the strip with a node in another process, for finish to take
// up. So all such nodes of a level work at once, and this thread sleeps once for all.
func (w *worker) processStrip(s *stripStep) {
	sig := &s.signal
	sig.audio[0], sig.audio[1] = s.pre[0][:w.audio.frames], s.pre[1][:w.audio.frames]
	sig.peaks = [2]float32{}
	sig.known = !w.gather(sig.audio[0], sig.audio[1], s.inputs)
	if s.head.acts(&s.headJoint) {
		w.passJoint(&s.head, &s.headJoint, sig)
	}
	for i := range s.inputs {
		w.passNotes(&s.inputs[i], &s.notes)
	}
	if s.tap != nil && !s.afterFader {
		w.recordNotes(s)
	}
	w.goOn(s, 0, 0)
}

// finish begins with the strip that was left last, since when that is ready, the
// others are likely to be.
func (w *worker) finish() {
	for w.left != nil {
		s := w.left
		for w.left = nil; s != nil; {
			next := s.leftBefore
			w.goOn(s, s.leftAt, s.started)
			s = next
		}
	}
	w.inside.Store(0)
}

func (w *worker) goOn(s *stripStep, from, started int) {
	sig := &s.signal
	for i := from; i < len(s.slots); i++ {
		slot := &s.slots[i]
		slot.follow(w.audio.plan)
		if slot.slot == s.ownFrom {
			dsp.Copy(s.own.played, sig.audio)
		}
		if slot.set.starts && i >= from+started {
			s.started = w.start(s.slots[i:], sig)
			if s.started > 0 {
				s.leftAt = i
				s.leftBefore = w.left
				w.left = s
				return
			}
		}
		if slot.set.hasNotes {
			w.notesIn(slot, &s.notes)
			w.processSlot(slot, sig)
			w.notesOut(slot, &s.notes)
		} else {
			w.processSlot(slot, sig)
		}
		if slot.joint.acts(&slot.set.joint) {
			w.passJoint(&slot.joint, &slot.set.joint, sig)
		}
	}
	s.silent[0], s.silent[1] = sig.silent(), true
	level := &s.level.now
	for side := range level.gain {
		gain := level.gain[side]
		// The meter ignores mute, so that a level can be set in silence.
		s.peaks[side].Raise(sig.peaks[side] * gain)
		if level.mute {
			gain = 0
		}
		fader, faded := &s.fader[side], s.post[side][:w.audio.frames]
		fader.Set(gain, s.level.inDecibels)
		if fader.Moving() {
			fader.Scale(faded[:copy(faded, sig.audio[side])])
			s.silent[1] = false
		} else {
			vec.Scale(faded, sig.audio[side], gain)
			s.silent[1] = s.silent[1] && (gain == 0 || s.silent[0])
		}
	}
	s.remember(w.audio.frames)
	if s.tap != nil && s.afterFader {
		w.record(s, w.cut(s.post))
	} else if s.tap != nil {
		w.record(s, sig.audio)
	}
}

// gather sums routes into a buffer, and reports whether any was not resting.
func (w *worker) gather(left, right []float32, routes []routeStep) (heard bool) {
	clear(left)
	clear(right)
	for i := range routes {
		if r := &routes[i]; !r.midi && !w.rests(r) {
			l, r := w.carry(r)
			vec.Mix(left, l, 1)
			vec.Mix(right, r, 1)
			heard = true
		}
	}
	return heard
}

// rests reports whether a route has carried silence for so long that there is
// nothing else in it.
func (w *worker) rests(r *routeStep) bool {
	if r.from == nil || r.set != r.played || r.set.leaving || !r.from.silent[1] && !r.pre || !r.from.silent[0] && r.pre {
		r.played, r.idle = r.set, 0
		return false
	}
	if r.idle > r.past.Memory() && !r.gain.Moving() {
		return true
	}
	r.idle += w.audio.frames
	return false
}

// carry returns what arrives at the far end of a route, for the caller only to read.
func (w *worker) carry(r *routeStep) (left, right []float32) {
	left, right = w.source(&r.wire)
	left, right = left[:w.audio.frames], right[:w.audio.frames]
	r.gain.Set(r.level.now, r.level.inDecibels)
	if r.from == nil {
		r.past.Write(left, right, false)
	}
	if r.gain.At(1) && !r.set.leaving && r.tap.Direct(r.set.delay) {
		return left, right
	}
	audio := dsp.Copy(w.carried, dsp.Stereo{left, right})
	r.tap.Read(r.past, audio, r.set.delay)
	r.gain.Apply(audio)
	if r.set.leaving {
		r.stay.Set(0)
		r.stay.Apply(audio)
		if r.stay.At(0) && !r.faded.Swap(true) {
			w.stale.Store(true)
		}
	}
	return audio[0], audio[1]
}

func (w *worker) source(from *wire) (left, right []float32) {
	switch {
	case from.from != nil && from.pre:
		return from.from.pre[0], from.from.pre[1]
	case from.from != nil:
		return from.from.post[0], from.from.post[1]
	case from.to == nil:
		return from.slot.send[0], from.slot.send[1]
	}
	audio := w.quiet
	for side, port := range from.ports {
		if port < len(w.audio.in) {
			audio[side] = w.audio.in[port][w.audio.offset:]
		}
	}
	return audio[0], audio[1]
}

// play adds a route to the device's outputs. One port gets both sides.
func (w *worker) play(r *routeStep) {
	w.passNotes(r, &w.notes.outgoing)
	if r.midi {
		return
	}
	var audio dsp.Stereo
	audio[0], audio[1] = w.carry(r)
	pair, gain := r.ports, float32(1)
	if len(w.audio.out) == 1 && pair[0] == 0 {
		pair[1] = 0
	}
	if pair.Mono() {
		gain = 0.5
	}
	for side, port := range pair {
		if port < len(w.audio.out) {
			dsp.Mix(w.audio.out[port][w.audio.offset:], audio[side], gain)
		}
	}
}
