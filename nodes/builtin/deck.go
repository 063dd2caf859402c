package builtin

import (
	"math"

	"tutti/internal/dsp"
	"tutti/nodes"
)

// tape is stored audio.
type tape interface {
	// Read fills dst from a frame on; what is not there is silent.
	Read(dst dsp.Stereo, at nodes.Frames, loop bool)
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
func (r *reader) read(t tape, at, step float64, count int, loop bool) dsp.Stereo {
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
	if whole := math.Round(x); math.Abs(x-whole) < within {
		return whole
	}
	return x
}

// onTape converts a motion to a tape's frames.
func onTape(m nodes.Motion, scale float64) nodes.Motion {
	m.From, m.Step = snap(m.From*scale, 1e-4), min(snap(m.Step*scale, 1e-9), tapeFastest)
	return m
}

// deck has several play heads, so that those it has left can fade out while the
// current one plays.
type deck struct {
	reader
	heads   [4]playHead
	current *playHead // nil while silent
	gain    dsp.Ramp
	sum     dsp.Stereo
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
func (d *deck) steer(t tape, m nodes.Motion, loop bool) {
	if h := d.current; h != nil && (h.tape != t || m.Relocated || h.loop != loop) {
		h.fade.Set(0)
		d.current = nil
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
func (d *deck) play(out dsp.Stereo, start int, gain float32) (leaving bool) {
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
	d.gain.Set(gain)
	d.gain.Apply(sum)
	dsp.Add(out, sum)
	return leaving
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
