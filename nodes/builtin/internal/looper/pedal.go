package looper

import (
	"time"

	"tutti/nodes"
)

const (
	doubleTapTime = 350 * time.Millisecond
	holdTime      = time.Second
)

// pedal works the looper from one footswitch. A tap is Record, a double tap is Stop, and a
// hold is Undo, or Clear once the loop is stopped.
//
// A tap acts as the foot goes down, since its timing is the point. If it turns out to be the
// start of something else, it is taken back.
type pedal struct {
	downAt nodes.Frames
	single bool // the last tread may become the first of a double tap
	held   bool // the foot is down, and the hold has not acted yet
	// releases means that the switch has sent a release. With one that never does, every
	// tap would look like a hold.
	releases bool
	found    situation // at the last tread
}

// situation is what the looper was doing when a tap came.
type situation uint8

const (
	empty situation = iota
	recording
	playing
	overdubbing
	stopped
)

func situationOf(n *looper) situation {
	switch {
	case n.history.loop == nil:
		return empty
	case n.pass.first:
		return recording
	case n.pass.open():
		return overdubbing
	case n.stopped || n.cue.set && n.cue.action == loopStop:
		return stopped
	}
	return playing
}

func (f *pedal) press(n *looper, v nodes.Values, p press) {
	if p.action == loopPedalUp {
		f.releases = true
		f.wait(n, p.at)
		f.held = false
		return
	}
	double := f.single && p.at-f.downAt <= n.rate.Frames(doubleTapTime)
	f.downAt = p.at
	f.single = !double
	f.held = p.action == loopPedalDown
	if double {
		f.takeBack(n)
		n.pressCue(v, press{loopStop, p.at})
		f.found = stopped
		return
	}
	f.found = situationOf(n)
	if f.found == stopped {
		n.pressCue(v, press{loopRestart, p.at})
	} else {
		n.pressRecord(v, press{loopRecord, p.at})
	}
}

// takeBack calls off a pass that the last tap has begun. One that it has ended stays.
func (f *pedal) takeBack(n *looper) {
	if f.found == empty || f.found == playing {
		n.planned = plan{}
		n.abandon()
	}
}

// wait acts on a hold, if that has lasted long enough by a frame. A foot that lingers at
// either end of the first pass means nothing.
func (f *pedal) wait(n *looper, now nodes.Frames) {
	if !f.held || !f.releases || now-f.downAt < n.rate.Frames(holdTime) {
		return
	}
	f.held = false
	if f.found == empty || f.found == recording {
		return
	}
	n.planned = plan{}
	n.cue = plan{}
	switch {
	case f.found == stopped:
		n.stepThroughHistory(loopClear)
	case f.found == overdubbing && n.pass.open():
		n.abandon()
	default:
		n.stepThroughHistory(loopUndo)
	}
}
