package looper

import (
	"math"

	"tutti/internal/dsp"
	"tutti/nodes"
	"tutti/nodes/builtin/internal/deck"
	"tutti/nodes/builtin/internal/param"
)

// mode is how the loop is laid along the beat. The place in the loop follows from the beat
// alone, so it stays on the bar, and in step with other loopers, however often that changes.
type mode struct{ reverse, half bool }

func modeOf(v nodes.Values) mode { return mode{v.On(looperReverse), v.On(looperHalfSpeed)} }

func (m mode) tape(l *layer) deck.Tape {
	if m.reverse {
		return backwards{l}
	}
	return l
}

// beats returns how long one repeat lasts.
func (m mode) beats(l *layer) nodes.Beats {
	if m.half {
		return 2 * l.beats
	}
	return l.beats
}

// perBeat returns how many of a layer's frames pass in a beat.
func (m mode) perBeat(l *layer) float64 { return float64(l.length()) / float64(m.beats(l)) }

// headStart is added to the beats that the play head follows. A loop may be anywhere on the
// song's first beat, so a count-in to that has to lead into it as into any other.
const headStart = 64

func (n *looper) sound(b *nodes.Block) {
	s := b.Sync
	if s.CountingIn {
		s.Resume.Beat += headStart
	} else if s.Beat >= 0 {
		s.Beat += headStart
	}
	m := n.follower.Beats(s, b.Len())
	m.From -= headStart
	m.Relocated = m.Relocated || n.jumps
	n.jumps = false

	var audible deck.Tape
	if l := n.history.loop; l != nil && l.beats > 0 && m.Running && !n.stopped {
		m = n.onLoop(l, m, b.Len())
		played := float32(m.From / float64(l.length()))
		if n.mode.reverse {
			played = 1 - played
		}
		n.played.Store(played)
		// A first pass has to be ahead of the play head.
		written := !n.mode.reverse && float64(n.pass.cursor) > m.From+m.Step*float64(b.Len())+2*deck.PieceFrames
		if m.Running && (!n.pass.first || written) {
			audible = n.mode.tape(l)
		}
	}
	n.deck.Steer(audible, &m, true)
	n.deck.Play(&b.Audio, m.Start, param.Gain(b.Values, looperGain))
}

// onLoop converts a motion to the loop's frames. A new loop is silent until its
// first repeat is due, which may be in the middle of a block.
func (n *looper) onLoop(l *layer, m nodes.Motion, frames int) nodes.Motion {
	m.From -= float64(l.origin)
	var entry float64 // the beat of the loop on which it begins to sound
	if n.leadsIn {
		entry = -float64(n.rate.Frames(dsp.FadeTime)) * m.Step
	}
	if wait := math.Ceil((entry-m.From)/m.Step - 1e-4); n.awaitsOrigin && wait >= 0 {
		m.Running = float64(m.Start)+wait < float64(frames)
		m.Start = min(m.Start+int(wait), frames)
		m.From = max(entry, m.From+wait*m.Step)
	}
	n.awaitsOrigin = n.awaitsOrigin && !m.Running
	n.leadsIn = n.leadsIn && n.awaitsOrigin
	deck.ToTapeFrames(&m, n.mode.perBeat(l))
	length := float64(l.length())
	m.From = deck.Snap(m.From-length*math.Floor(m.From/length+1e-12), 1e-4)
	return m
}
