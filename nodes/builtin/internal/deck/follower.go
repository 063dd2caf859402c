package deck

import (
	"tutti/internal/dsp"
	"tutti/nodes"
)

// Follower is a [nodes.Follower] for a tape. When a count-in leads to the middle of the
// tape, it starts one fade early, so that the downbeat itself is at full level.
type Follower struct{ follower nodes.Follower }

// Beats follows the beat, for n frames.
func (f *Follower) Beats(s nodes.Sync, n int) nodes.Motion {
	wait := leadIn(&s, n)
	m := f.follower.Beats(s, n-wait)
	m.Start += wait
	return m
}

// Frames follows the sample position, for n frames.
func (f *Follower) Frames(s nodes.Sync, n int) nodes.Motion {
	wait := leadIn(&s, n)
	m := f.follower.Frames(s, n-wait)
	m.Start += wait
	return m
}

// leadIn turns the end of a count-in into the stretch of song before the place that it
// leads to. It returns the frame of the block from which s then holds.
func leadIn(s *nodes.Sync, n int) (wait int) {
	if !s.CountingIn || s.Resume.Beat == 0 {
		return 0
	}
	wait = int(max(0, -s.Position-s.Rate.Frames(dsp.FadeTime)))
	if wait >= n {
		return 0
	}
	*s = s.After(nodes.Frames(wait))
	s.Beat += s.Resume.Beat
	s.Position += s.Resume.Position
	return wait
}
