// Package deck plays stored audio at any speed, and fades wherever it starts, jumps or
// stops. The player and the looper share it. Only its constructors allocate.
package deck

import (
	"math"

	"tutti/internal/dsp"
	"tutti/internal/dsp/vec"
	"tutti/nodes"
)

// Source is audio that can be read at any place.
type Source interface {
	// Read fills dst from a frame on; what is not there is silent.
	Read(dst dsp.Stereo, at nodes.Frames, loop bool)
}

// Tape is what a deck plays.
type Tape interface {
	Source
	// Lend returns as much from a frame on as lies in one piece, which may be none.
	Lend(at nodes.Frames, loop bool) (left, right []float32)
}

const (
	// PieceFrames is the most that is read at a time, so that one fixed window serves every speed.
	PieceFrames = 256
	// FastestStep is the most frames of a tape for each frame played: enough for 768 kHz at 8 kHz.
	FastestStep = 100
)

// Reader reads a source at any speed.
type Reader struct {
	interpolator  dsp.Interpolator
	window, piece dsp.Stereo
}

func newReader() Reader {
	return Reader{
		interpolator: dsp.NewInterpolator(),
		window:       dsp.NewStereo(PieceFrames*FastestStep + 2*dsp.Reach(FastestStep) + 2),
		piece:        dsp.NewStereo(PieceFrames),
	}
}

// Read returns up to [PieceFrames] frames, which are valid until the next call.
func (r *Reader) Read(t Source, at, step float64, count int, loop bool) dsp.Stereo {
	reach := dsp.Reach(step)
	first := nodes.Frames(math.Floor(at)) - nodes.Frames(reach)
	window := dsp.Slice(r.window, 0, int(float64(count)*step)+2*reach+2)
	t.Read(window, first, loop)
	piece := dsp.Slice(r.piece, 0, count)
	r.interpolator.Read(piece, window, at-float64(first), step)
	return piece
}

// Snap removes rounding error from a whole number, so that a tape at its own
// speed is copied and not interpolated.
func Snap(x, within float64) float64 {
	if whole := float64(int64(x + 0.5)); x-whole < within && whole-x < within {
		return whole
	}
	return x
}

// ToTapeFrames converts a motion to a tape's frames.
func ToTapeFrames(m *nodes.Motion, scale float64) {
	m.From = Snap(m.From*scale, 1e-4)
	m.Step = Snap(m.Step*scale, 1e-9)
	if m.Step > FastestStep {
		m.Step = FastestStep
	}
}

// Deck has several play heads, so that those it has left can fade out while the
// current one plays.
type Deck struct {
	current   *playHead // nil while silent
	fadingOut bool      // whether a head other than the current one may still sound
	gain      dsp.Ramp
	heads     [4]playHead
	sum       dsp.Stereo
	Reader
}

type playHead struct {
	tape     Tape
	at, step float64 // in the tape's frames; at keeps counting when a loop repeats
	loop     bool
	fade     dsp.Ramp
}

// New returns a silent deck.
func New(s nodes.Setup) Deck {
	d := Deck{Reader: newReader(), gain: dsp.NewRamp(s.Rate), sum: dsp.NewStereo(s.MaxBlock)}
	for i := range d.heads {
		d.heads[i].fade = dsp.NewRamp(s.Rate)
	}
	return d
}

// SetLoop changes whether the current head loops, with no fade. Steer would take the
// change for a jump.
func (d *Deck) SetLoop(loop bool) {
	if d.current != nil {
		d.current.loop = loop
	}
}

// Replace moves the current head from one tape to another that sounds the same, with no fade.
func (d *Deck) Replace(from, to Tape) {
	if d.current != nil && d.current.tape == from {
		d.current.tape = to
	}
}

// Steer picks the head that plays this block. A nil tape is silence.
func (d *Deck) Steer(t Tape, m *nodes.Motion, loop bool) {
	if h := d.current; h != nil && (h.tape != t || m.Relocated || h.loop != loop) {
		h.fade.Set(0)
		d.current, d.fadingOut = nil, true
	}
	if t == nil {
		return
	}
	if d.current == nil {
		d.current = d.quietest()
		d.current.fade.Jump(0)
		if m.From < m.Step { // A tape's beginning has no fade.
			d.current.fade.Jump(1)
		}
		d.current.fade.Set(1)
	}
	d.current.tape = t
	d.current.at = m.From
	d.current.step = m.Step
	d.current.loop = loop
}

func (d *Deck) quietest() *playHead {
	best := &d.heads[0]
	for i := range d.heads {
		if d.heads[i].fade.Value() < best.fade.Value() {
			best = &d.heads[i]
		}
	}
	return best
}

// Play adds the heads to out, the current one from a frame on. It reports
// whether any is still fading out.
func (d *Deck) Play(out *dsp.Stereo, start int, gain float32) (fadingOut bool) {
	d.gain.Set(gain)
	if start == 0 && d.mixDirectly(out[0], out[1]) {
		return false
	}
	sum := dsp.Slice(d.sum, 0, len(out[0]))
	dsp.Clear(sum)
	for i := range d.heads {
		if h := &d.heads[i]; h == d.current {
			d.run(h, dsp.Slice(sum, start, len(out[0])))
		} else if !h.fade.At(0) {
			d.run(h, sum)
			fadingOut = true
		}
	}
	d.gain.Apply(sum)
	dsp.Add(*out, sum)
	d.fadingOut = fadingOut
	return fadingOut
}

// mixDirectly is Play for the usual case, in which one head runs at the tape's own speed
// and nothing fades: the audio is mixed from where it lies.
func (d *Deck) mixDirectly(outLeft, outRight []float32) bool {
	h := d.current
	if h == nil || h.step != 1 || h.at != float64(nodes.Frames(h.at)) || !h.fade.At(1) || d.gain.Moving() || d.fadingOut {
		return false
	}
	left, right := h.tape.Lend(nodes.Frames(h.at), h.loop)
	n := len(outLeft)
	if len(left) < n {
		return false
	}
	vec.Mix(outLeft, left[:n], d.gain.Value())
	vec.Mix(outRight, right[:n], d.gain.Value())
	vec.Prefetch(left[n:], n)
	vec.Prefetch(right[n:], n)
	h.at += float64(n)
	return true
}

func (d *Deck) run(h *playHead, dst dsp.Stereo) {
	for done := 0; done < len(dst[0]); done += PieceFrames {
		count := min(PieceFrames, len(dst[0])-done)
		piece := d.Read(h.tape, h.at, h.step, count, h.loop)
		h.fade.Apply(piece)
		dsp.Add(dsp.Slice(dst, done, done+count), piece)
		h.at += float64(count) * h.step
	}
}
