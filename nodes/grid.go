package nodes

import "math"

// Grid finds the frames on which evenly spaced steps fall, for a node that
// triggers sounds. Each step comes once, on its nearest frame, however blocks
// are cut. The zero value is ready.
//
//	g.Begin(b.Sync, b.Len(), 0.25, 0)
//	for step, frame, ok := g.Next(); ok; step, frame, ok = g.Next() { ... }
type Grid struct {
	sync    Sync
	frames  int
	spacing Beats
	swing   float64
	next    int64
}

// Begin starts a block of n frames. Step 0 is on beat 0, and again on the bar
// line where the metre changes. A count-in has negative steps. Swing makes the
// odd steps late, by that share of the spacing. Audio thread.
func (g *Grid) Begin(s Sync, n int, spacing Beats, swing float64) {
	expected := g.sync.After(Frames(g.frames)).Beat
	onTime := g.sync.Playing &&
		float64(g.sync.Beat-s.Beat)*s.FramesPerBeat() <= nudgeWithin*float64(s.Rate) &&
		math.Abs(float64(s.Beat-expected))*s.FramesPerBeat() <= relocateAfter*float64(s.Rate)
	newMetre := s.origin() != g.sync.origin()
	carriesOn := onTime && spacing == g.spacing
	g.sync = s
	g.frames = n
	g.spacing = spacing
	g.swing = swing
	switch {
	case onTime && newMetre:
		g.next = 0
	case s.Playing && !carriesOn:
		g.next = int64(math.Floor(float64((s.Beat-s.origin().Beat)/spacing))) - 1
		for g.frameOf(g.next) < 0 {
			g.next++
		}
	}
}

// Next returns the block's next step and the frame that it falls on.
// Audio thread.
func (g *Grid) Next() (step int64, frame int, ok bool) {
	if !g.sync.Playing {
		return 0, 0, false
	}
	frame = g.frameOf(g.next)
	if frame >= g.frames {
		return 0, 0, false
	}
	g.next++
	return g.next - 1, max(0, frame), true
}

func (g *Grid) frameOf(step int64) int {
	beat := g.sync.origin().Beat + g.spacing*Beats(float64(step)+g.swing*float64(step&1))
	return nearestFrame(float64(beat-g.sync.Beat) * g.sync.FramesPerBeat())
}

// nearestFrame rounds a half up, whichever way rounding errors have pushed it.
func nearestFrame(frames float64) int { return int(math.Floor(frames + 0.5 + exactWithin)) }
