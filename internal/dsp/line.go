package dsp

import "math/bits"

// Line is a mono delay line, read one sample at a time, for effects that feed
// back or modulate.
type Line struct {
	ring []float32
	at   int
}

// NewLine returns a line that can be read up to longest samples back.
func NewLine(longest int) Line { return Line{ring: make([]float32, 1<<bits.Len(uint(longest+3)))} }

// Write appends a sample.
func (l *Line) Write(x float32) {
	l.ring[l.at] = x
	l.at = (l.at + 1) & (len(l.ring) - 1)
}

// Read returns the sample written back writes ago; 1 is the newest.
func (l *Line) Read(back int) float32 { return l.ring[(l.at-back)&(len(l.ring)-1)] }

// ReadBetween is Read at a fraction of at least 2, by cubic interpolation.
func (l *Line) ReadBetween(back float32) float32 {
	whole := int(back)
	t := back - float32(whole)
	a, b := l.Read(whole-1), l.Read(whole)
	c, d := l.Read(whole+1), l.Read(whole+2)
	return b + 0.5*t*(c-a+t*(2*a-5*b+4*c-d+t*(3*(b-c)+d-a)))
}

// history keeps the last samples in one piece, oldest first, for an FIR. It
// stores each sample twice, so that no window has to wrap.
type history struct {
	twice []float32
	at    int
}

func newHistory(n int) history { return history{twice: make([]float32, 2*n)} }

func (h *history) push(x float32) {
	n := len(h.twice) / 2
	h.twice[h.at], h.twice[h.at+n] = x, x
	h.at++
	if h.at == n {
		h.at = 0
	}
}

func (h *history) window() []float32 { return h.twice[h.at : h.at+len(h.twice)/2] }
