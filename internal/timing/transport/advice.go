package transport

import (
	"math"
	"time"

	"tutti/nodes"
)

// deadBand is how far the head may be from a leader's beat without being moved, so that
// jitter does not fill the history. Such errors add up until they are corrected.
const deadBand = 100 * time.Microsecond

// tooLate is how long after a leader's start the news of it may come. Up to that, the first
// beat is played late. Beyond it, the transport joins in at the leader's beat.
const tooLate = 10 * time.Millisecond

// Advice is what an outside leader says of the block that begins. The zero value
// leaves the transport to itself.
type Advice struct {
	Tempo nodes.Tempo // zero leaves the tempo as it is

	// Locked means that Beat is where the leader will be when the block is heard.
	// With a Quantum, only the phase within it counts, and a start waits for it.
	Locked        bool
	Beat, Quantum nodes.Beats

	// Start is a start at the leader's beat From, or the next quantum after it.
	Start, Stop bool
	From        nodes.Beats
	// Locate moves a transport that stands to the leader's beat From.
	Locate bool
}

// Same reports whether two tempos differ by no more than Link's rounding.
func Same(a, b nodes.Tempo) bool { return math.Abs(float64(a/b-1)) < 1e-5 }

// Nearest returns the number that is least in size and differs from x by whole
// quanta.
func Nearest(x, quantum nodes.Beats) nodes.Beats {
	if quantum == 0 {
		return x
	}
	return x - quantum*nodes.Beats(math.Round(float64(x/quantum)))
}

func roundUp(x, quantum nodes.Beats) nodes.Beats {
	return quantum * nodes.Beats(math.Ceil(float64(x/quantum)-1e-9))
}

// followStartStop starts, stops and locates with the leader.
func (t *Transport) followStartStop() {
	a := &t.advice
	if a.Stop {
		t.act(Stop)
	}
	if a.Locate && !t.now.Playing {
		t.locate(ToBeat(a.From))
	}
	switch {
	case !a.Start:
	case a.Quantum == 0:
		// The first beat is better late than left out. The next block catches up.
		t.now.Playing = true
		t.now.CountingIn = false
		t.landed = t.frame
		t.now.Resume = nodes.Place{}
		beat := min(a.From, a.Beat)
		t.moveTo(nodes.Place{Beat: beat, Position: nodes.Frames(math.Round(float64(beat) * t.now.FramesPerBeat()))})
		a.Locked = false
	case !t.now.Playing:
		t.now.Playing = true
		t.landed = t.frame
		t.leaderOrigin = 0
		wait := roundUp(a.From, a.Quantum) - a.Beat
		t.countDown(max(0, wait), a.Quantum)
		if t.framesIn(-wait) > t.now.Rate.Frames(tooLate) {
			t.endCountIn()
		}
	}
}

// untilQuantum returns how long it is until the leader's next quantum, if it has any.
func (t *Transport) untilQuantum() (beats nodes.Beats, waits bool) {
	a := &t.advice
	if !a.Locked || a.Quantum == 0 {
		return 0, false
	}
	return max(0, roundUp(a.Beat, a.Quantum)-a.Beat), true
}

// keepUp moves the head onto the leader's beat, by whole frames. Nodes see a stable
// tempo and small steps, which a [nodes.Follower] turns into a change of speed.
func (t *Transport) keepUp() {
	a := &t.advice
	if !a.Locked || !t.now.Playing {
		t.leaderOrigin = 0
		return
	}
	gap := a.Beat - t.now.Beat
	if a.Quantum != 0 {
		gap = Nearest(a.Beat-t.leaderOrigin-t.now.InOneMetre().Beat, a.Quantum)
	}
	behind := nodes.Frames(math.Round(float64(gap) * t.now.FramesPerBeat()))
	if t.now.CountingIn {
		behind = min(behind, -t.now.Position)
	} else if max(behind, -behind) < t.now.Rate.Frames(deadBand) {
		return
	}
	t.now.Sync = t.now.After(behind)
}
