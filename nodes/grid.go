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

// Begin starts a block of n frames. Step 0 is on beat 0, and a count-in has
// negative steps. Swing makes the odd steps late, by that share of the
// spacing. Audio thread.
func (g *Grid) Begin(s Sync, n int, spacing Beats, swing float64) {
	expected := g.sync.After(Frames(g.frames)).Beat
	carriesOn := g.sync.Playing && spacing == g.spacing &&
		float64(g.sync.Beat-s.Beat)*s.FramesPerBeat() <= nudgeWithin*float64(s.Rate) &&
		math.Abs(float64(s.Beat-expected))*s.FramesPerBeat() <= relocateAfter*float64(s.Rate)
	g.sync = s
	g.frames = n
	g.spacing = spacing
	g.swing = swing
	if s.Playing && !carriesOn {
		g.next = int64(math.Floor(float64(s.Beat/spacing))) - 1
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
	beat := g.spacing * Beats(float64(step)+g.swing*float64(step&1))
	return int(math.Floor(float64(beat-g.sync.Beat)*g.sync.FramesPerBeat() + 0.5 + exactWithin))
}
