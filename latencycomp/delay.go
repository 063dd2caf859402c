package latencycomp

import (
	"math/bits"
	"sync/atomic"

	"tutti/internal/dsp/vec"
)

// Delay is a stereo delay line whose length can change while it plays. A change
// crossfades between the old and the new tap, and the contents are kept.
//
// Where the new tap reaches back further than the line remembers, the output is
// silent until the oldest memory arrives, and that fades in.
type Delay struct {
	block, fade int

	reserved Frames               // the longest delay that there is room for; only the control thread uses it
	grown    atomic.Pointer[ring] // a larger ring that the audio thread has yet to adopt

	ring    *ring
	written int // frames that have entered the ring
	fadeIn  int // frames still to be faded as they enter
	running bool
	head
}

// head is a place at which a ring is read.
type head struct {
	now, was Frames // the delay, and the one that is fading out
	fading   int    // frames left of the crossfade from was to now
}

// aim moves the head, unless it is still fading from its last move.
func (h *head) aim(frames Frames, atOnce bool, fade int) {
	frames = max(frames, 0)
	if atOnce {
		h.now = frames
	} else if frames != h.now && h.fading == 0 {
		h.was, h.now = h.now, frames
		h.fading = fade
	}
}

// ring has a power-of-two length, so that an index wraps with a mask.
type ring [2][]float32

// NewDelay returns a line for blocks of up to maxBlock frames that crossfades
// over fade frames. It costs nothing until [Delay.Reserve] gives it memory.
func NewDelay(maxBlock int, fade Frames) *Delay {
	return &Delay{block: maxBlock, fade: max(1, int(fade))}
}

// Splice readies a new line for a signal that is already flowing: it starts
// with no delay, and fades to the first one asked of it. Control thread,
// before the first Process.
func (d *Delay) Splice() { d.running = true }

// Reserve makes room for delays of up to the given length. Control thread.
func (d *Delay) Reserve(frames Frames) {
	if frames <= d.reserved {
		return
	}
	// The spare fade keeps the stretch that adopt fades clear of any tap.
	size := 1 << bits.Len(uint(int(frames)+d.block+d.fade-1))
	r := &ring{make([]float32, size), make([]float32, size)}
	clear(r[0]) // Takes the page faults here, not on the audio thread.
	clear(r[1])
	d.grown.Store(r)
	d.reserved = Frames(size - d.block - d.fade)
}

// Reserved returns the longest delay that there is room for. Control thread.
func (d *Delay) Reserved() Frames { return d.reserved }

// longest is [Delay.Reserved] for the audio thread, once it has a ring.
func (d *Delay) longest() Frames { return Frames(len(d.ring[0]) - d.block - d.fade) }

// Process delays sig in place, by no more than was reserved. The first call
// takes its length without a fade. Audio thread.
func (d *Delay) Process(sig [2][]float32, frames Frames) {
	if d.grown.Load() != nil {
		d.adopt(d.grown.Swap(nil))
	}
	first := !d.running
	d.running = true
	if d.ring == nil {
		return
	}
	d.aim(min(frames, d.longest()), first, d.fade)
	n := len(sig[0])
	for side := range sig {
		d.write(d.ring[side], sig[side])
		d.read(d.ring[side], sig[side], d.written, d.fade)
	}
	d.written += n
	d.fadeIn = max(0, d.fadeIn-n)
	d.fading = max(0, d.fading-n)
}

// Idle reports whether the line, if it is asked for no delay, would leave a signal
// as it is. Audio thread.
func (d *Delay) Idle() bool {
	return d.running && d.now == 0 && d.fading == 0 && d.fadeIn == 0 && d.grown.Load() == nil
}

// Remember is Process for a line that is [Delay.Idle], and only reads.
// Audio thread.
func (d *Delay) Remember(left, right []float32) {
	if d.ring != nil {
		d.write(d.ring[0], left)
		d.write(d.ring[1], right)
		d.written += len(left)
		next := d.written & (len(d.ring[0]) - 1)
		vec.Prefetch(d.ring[0][next:], len(left))
		vec.Prefetch(d.ring[1][next:], len(left))
	}
}

// Memory returns after how many frames of silence the line holds nothing else, and
// need not be given any more. Audio thread.
func (d *Delay) Memory() int {
	if d.ring == nil {
		return 0
	}
	return len(d.ring[0]) + d.fade
}

func (d *Delay) write(ring, sig []float32) {
	mask := len(ring) - 1
	if copied := copy(ring[d.written&mask:], sig); copied < len(sig) {
		copy(ring, sig[copied:])
	}
	for i := range min(d.fadeIn, len(sig)) {
		ring[(d.written+i)&mask] *= 1 - float32(d.fadeIn-i)/float32(d.fade)
	}
}

// read replaces a block, which was written to the ring at a place, by what came before it.
func (h *head) read(ring, sig []float32, at, fade int) {
	mask := len(ring) - 1
	faded := min(h.fading, len(sig))
	for i := range faded {
		from, to := sig[i], sig[i]
		if h.was > 0 {
			from = ring[(at+i-int(h.was))&mask]
		}
		if h.now > 0 {
			to = ring[(at+i-int(h.now))&mask]
		}
		sig[i] = to + (from-to)*float32(h.fading-i-1)/float32(fade)
	}
	if h.now > 0 {
		rest := sig[faded:]
		copied := copy(rest, ring[(at+faded-int(h.now))&mask:])
		copy(rest[copied:], ring)
	}
}

// adopt moves the contents into a larger ring.
func (d *Delay) adopt(next *ring) {
	old := d.ring
	d.ring = next
	if old == nil {
		if d.running {
			d.fadeIn = d.fade
		}
		return
	}
	oldMask, mask := len(old[0])-1, len(next[0])-1
	oldest := max(0, d.written-len(old[0]))
	for side := range next {
		for at := oldest; at < d.written; {
			from := old[side][at&oldMask:]
			at += copy(next[side][at&mask:], from[:min(len(from), d.written-at)])
		}
		if oldest > 0 {
			for i := range d.fade {
				next[side][(oldest+i)&mask] *= float32(i) / float32(d.fade)
			}
		}
	}
}
