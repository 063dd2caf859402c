package latencycomp

// History is the recent past of one stereo signal. Any number of [Tap]s read it, each with a
// delay of its own, so a signal that goes many ways is stored only once.
type History struct {
	line Delay
	// newest is where the block that was written last begins.
	newest int
	silent int // frames of silence since the last sound
}

// NewHistory is given the same as [NewDelay], and likewise costs nothing at first.
func NewHistory(maxBlock int, fade Frames) *History {
	return &History{line: Delay{block: maxBlock, fade: max(1, int(fade))}}
}

// Splice readies a new history for a signal that is already flowing, whose beginning it then
// fades in. Control thread, before the first Write.
func (h *History) Splice() { h.line.Splice() }

// Reserve makes room for delays of up to the given length. Control thread.
func (h *History) Reserve(frames Frames) { h.line.Reserve(frames) }

// Reserved returns the longest delay that there is room for. Control thread.
func (h *History) Reserved() Frames { return h.line.Reserved() }

// Memory returns after how many frames of silence no tap has anything else. Audio thread.
func (h *History) Memory() int { return h.line.Memory() }

// Write adds a block, before any tap reads it. If the caller knows that the block is silent, a
// history of nothing but silence is left as it is. Audio thread.
func (h *History) Write(left, right []float32, silent bool) {
	d := &h.line
	if d.grown.Load() != nil {
		d.adopt(d.grown.Swap(nil))
		h.silent = 0
	}
	d.running = true
	switch {
	case !silent:
		h.silent = 0
	case h.silent > d.Memory():
		return
	default:
		h.silent += len(left)
	}
	h.newest = d.written
	d.Remember(left, right)
	d.fadeIn = max(0, d.fadeIn-len(left))
}

// Tap reads a [History]. A change of its delay crossfades. The zero value is ready, and takes its
// first delay without a fade. Audio thread.
type Tap struct {
	head
	running bool
}

// Direct reports whether the tap, asked for a delay, would leave the block as it is. Then it need
// not be read.
func (t *Tap) Direct(frames Frames) bool {
	return t.running && frames == 0 && t.now == 0 && t.fading == 0
}

// Read is given a copy of the history's newest block, and delays that in place, by no more than
// was reserved. Taps of one history may be read on several threads at once.
func (t *Tap) Read(h *History, sig [2][]float32, frames Frames) {
	first := !t.running
	t.running = true
	d := &h.line
	if d.ring == nil {
		return
	}
	t.aim(min(frames, d.longest()), first, d.fade)
	for side := range sig {
		t.read(d.ring[side], sig[side], h.newest, d.fade)
	}
	t.fading = max(0, t.fading-len(sig[0]))
}
