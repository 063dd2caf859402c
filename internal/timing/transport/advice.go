package transport

import (
	"math"
	"time"

	"tutti/nodes"
)

// An error this small is left alone, so that the history is not filled with noise.
// It is never lost: it counts again in the next block.
const deadBand = 100 * time.Microsecond

// A first beat that can only be this late is left out.
const tooLate = 10 * time.Millisecond

// Advice is what an outside leader says of the block that begins. The zero value
// leaves the transport to itself.
type Advice struct {
	Tempo nodes.Tempo // or 0

	// Locked means that Beat is where the leader will be when the block is heard.
	// With a Quantum, only the phase within it counts, and a start waits for it.
	Locked        bool
	Beat, Quantum nodes.Beats

	// Start is a start at the leader's beat From, or the next quantum after it.
	Start, Stop bool
	From        nodes.Beats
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

// heed starts and stops with the leader.
func (t *Transport) heed() {
	a := &t.advice
	if a.Stop {
		t.act(Stop)
	}
	switch {
	case !a.Start:
	case a.Quantum == 0:
		// The first beat is better late than left out. The next block catches up.
		t.now.Playing, t.now.CountingIn, t.landed = true, false, t.frame
		t.now.Beat = min(a.From, a.Beat)
		t.now.Position, a.Locked = nodes.Frames(math.Round(float64(t.now.Beat)*t.now.FramesPerBeat())), false
	case !t.now.Playing:
		t.now.Playing, t.landed = true, t.frame
		wait := roundUp(a.From, a.Quantum) - a.Beat
		if t.countDown(max(0, wait), a.Quantum); t.framesIn(-wait) > t.now.Rate.Frames(tooLate) {
			t.endCountIn()
		}
	}
}

// wait returns how long it is until the leader's next quantum, if it has any.
func (t *Transport) wait() (beats nodes.Beats, waits bool) {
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
		return
	}
	behind := nodes.Frames(math.Round(float64(Nearest(a.Beat-t.now.Beat, a.Quantum)) * t.now.FramesPerBeat()))
	if t.now.CountingIn {
		behind = min(behind, -t.now.Position)
	} else if max(behind, -behind) < t.now.Rate.Frames(deadBand) {
		return
	}
	t.now.Sync = t.now.After(behind)
}
