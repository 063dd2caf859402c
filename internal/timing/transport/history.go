package transport

import (
	"math"

	"tutti/nodes"
)

// Moment is the transport at one frame.
type Moment struct {
	nodes.Sync
	Take Take
	Into nodes.Frames // frames since the take began
}

// Taking reports whether the frame belongs to a take.
func (m Moment) Taking() bool { return m.Take != 0 && !m.CountingIn }

// history is a ring of the changes of state. It gains an entry only when
// something changes, so it reaches back for minutes even under a tempo knob.
type history struct {
	changes [4096]change
	count   int // of all entries ever made; the ring holds the latest
}

type change struct {
	frame nodes.Frames
	Moment
}

func (h *history) entry(i int) *change { return &h.changes[i%len(h.changes)] }

// note records the state from a frame on. A second state for one frame replaces the first.
func (h *history) note(frame nodes.Frames, m Moment) {
	if h.count == 0 || h.entry(h.count-1).frame != frame {
		h.count++
	}
	*h.entry(h.count - 1) = change{frame, m}
}

// At returns the transport at a frame, and for how many frames that holds.
func (h *history) At(frame nodes.Frames) (Moment, int) {
	i, holds := h.count-1, nodes.Frames(math.MaxInt32)
	for oldest := max(0, h.count-len(h.changes)); i > oldest && h.entry(i).frame > frame; i-- {
		holds = min(holds, h.entry(i).frame-frame)
	}
	c := h.entry(i)
	m := c.Moment
	m.Sync = m.After(frame - c.frame)
	if m.Taking() {
		m.Into += frame - c.frame
	}
	return m, int(holds)
}
