package builtin

import (
	"math"

	"tutti/internal/dsp"
	"tutti/internal/dsp/vec"
	"tutti/nodes"
)

// stored is audio that can be read at any place.
type stored interface {
	// Read fills dst from a frame on; what is not there is silent.
	Read(dst dsp.Stereo, at nodes.Frames, loop bool)
}

// tape is what a deck plays.
type tape interface {
	stored
	// Lend returns as much from a frame on as lies in one piece, which may be none.
	Lend(at nodes.Frames, loop bool) (left, right []float32)
}

// A tape is read in pieces, so that one fixed window serves every speed.
const (
	tapePiece   = 256
	tapeFastest = 100 // of its frames for each frame played: 768 kHz at 8 kHz
)

// reader reads a tape at any speed.
type reader struct {
	interpolator  dsp.Interpolator
	window, piece dsp.Stereo
}

func newReader() reader {
	return reader{dsp.NewInterpolator(), dsp.NewStereo(tapePiece*tapeFastest + 2*dsp.Reach(tapeFastest) + 2), dsp.NewStereo(tapePiece)}
}

// read returns up to a piece, which is valid until the next call.
func (r *reader) read(t stored, at, step float64, count int, loop bool) dsp.Stereo {
	reach := dsp.Reach(step)
	first := nodes.Frames(math.Floor(at)) - nodes.Frames(reach)
	window := dsp.Slice(r.window, 0, int(float64(count)*step)+2*reach+2)
	t.Read(window, first, loop)
	piece := dsp.Slice(r.piece, 0, count)
	r.interpolator.Read(piece, window, at-float64(first), step)
	return piece
}

// snap removes rounding error from a whole number, so that a tape at its own
// speed is copied and not interpolated.
func snap(x, within float64) float64 {
	if whole := float64(int64(x + 0.5)); x-whole < within && whole-x < within {
		return whole
	}
	return x
}

// onTape converts a motion to a tape's frames.
func onTape(m *nodes.Motion, scale float64) {
	if m.From, m.Step = snap(m.From*scale, 1e-4), snap(m.Step*scale, 1e-9); m.Step > tapeFastest {
		m.Step = tapeFastest
	}
}

// deck has several play heads, so that those it has left can fade out while the
// current one plays.
type deck struct {
	current *playHead // nil while silent
	leaving bool      // whether any other may still sound
	gain    dsp.Ramp
	heads   [4]playHead
	sum     dsp.Stereo
	reader
}

type playHead struct {
	tape     tape
	at, step float64 // counting on through repeats
	loop     bool
	fade     dsp.Ramp
}

func (d *deck) prepare(s nodes.Setup) {
	d.reader, d.gain, d.sum = newReader(), dsp.NewRamp(s.Rate), dsp.NewStereo(s.MaxBlock)
	for i := range d.heads {
		d.heads[i].fade = dsp.NewRamp(s.Rate)
	}
}

// steer picks the head that plays this block. A nil tape is silence.
func (d *deck) steer(t tape, m *nodes.Motion, loop bool) {
	if h := d.current; h != nil && (h.tape != t || m.Relocated || h.loop != loop) {
		h.fade.Set(0)
		d.current, d.leaving = nil, true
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
	d.current.tape, d.current.at, d.current.step, d.current.loop = t, m.From, m.Step, loop
}

func (d *deck) quietest() *playHead {
	best := &d.heads[0]
	for i := range d.heads {
		if d.heads[i].fade.Value() < best.fade.Value() {
			best = &d.heads[i]
		}
	}
	return best
}

// play adds the heads to out, the current one from a frame on. It reports
// whether any is still fading out.
func (d *deck) play(out *dsp.Stereo, start int, gain float32) (leaving bool) {
	if d.gain.Set(gain); start == 0 && d.lend(out[0], out[1]) {
		return false
	}
	sum := dsp.Slice(d.sum, 0, len(out[0]))
	dsp.Clear(sum)
	for i := range d.heads {
		if h := &d.heads[i]; h == d.current {
			d.run(h, dsp.Slice(sum, start, len(out[0])))
		} else if !h.fade.At(0) {
			d.run(h, sum)
			leaving = true
		}
	}
	d.gain.Apply(sum)
	dsp.Add(*out, sum)
	d.leaving = leaving
	return leaving
}

// lend is play for the usual case, in which one head runs at the tape's own speed
// and nothing fades: the audio is mixed from where it lies.
func (d *deck) lend(outLeft, outRight []float32) bool {
	h := d.current
	if h == nil || h.step != 1 || h.at != float64(nodes.Frames(h.at)) || !h.fade.At(1) || d.gain.Moving() || d.leaving {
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

func (d *deck) run(h *playHead, dst dsp.Stereo) {
	for done := 0; done < len(dst[0]); done += tapePiece {
		count := min(tapePiece, len(dst[0])-done)
		piece := d.read(h.tape, h.at, h.step, count, h.loop)
		h.fade.Apply(piece)
		dsp.Add(dsp.Slice(dst, done, done+count), piece)
		h.at += float64(count) * h.step
	}
}
