package transport

import (
	"math"

	"tutti/nodes"
)

// Destination is a place to go to. The zero value is the beginning.
type Destination struct {
	nodes.Place
	// known is the half of the place that was given. The other follows from the tempo that
	// holds on arrival, as if the song had had it from the beginning.
	known half
}

type half uint8

const (
	bothHalves half = iota
	beatOnly
	positionOnly
)

// ToPlace is for a caller that knows how beats and frames go together, as a tempo map does.
func ToPlace(p nodes.Place) Destination { return Destination{Place: p} }

// ToBeat is the destination on a beat.
func ToBeat(beat nodes.Beats) Destination { return Destination{nodes.Place{Beat: beat}, beatOnly} }

// ToPosition is the destination so many frames from the beginning.
func ToPosition(position nodes.Frames) Destination {
	return Destination{nodes.Place{Position: position}, positionOnly}
}

// resolve returns the whole place. There is none before the beginning.
func (d Destination) resolve(framesPerBeat float64) nodes.Place {
	p := nodes.Place{Beat: max(0, d.Beat), Position: max(0, d.Position)}
	switch d.known {
	case beatOnly:
		p.Position = nodes.Frames(math.Round(float64(p.Beat) * framesPerBeat))
	case positionOnly:
		p.Beat = nodes.Beats(float64(p.Position) / framesPerBeat)
	case bothHalves:
	}
	return p
}

// Locate queues a jump, which takes its turn among the actions. The transport goes on
// playing or standing, and a take runs on. Control thread.
func (t *Transport) Locate(to Destination) error { return t.queue(request{Rewind, to}) }

// locate jumps. A count-in runs on, and then leads there. Among peers, play waits for
// their next bar line, and goes on from the start of the destination's bar.
func (t *Transport) locate(to Destination) {
	place := to.resolve(t.now.FramesPerBeat())
	if t.now.CountingIn {
		t.now.Resume = place
		return
	}
	t.moveTo(place)
	t.landed = t.frame
	beats, waits := t.untilQuantum()
	// A take runs on through the wait, whose negative beats can then only lead to beat 0.
	// Anywhere else it jumps at once, and keeping up moves it into phase.
	if waits && t.now.Playing && (!t.now.Recording || place.Beat == 0) {
		t.countDown(beats, t.advice.Quantum)
		t.now.CountingIn = !t.now.Recording
	}
}
