package looper

import (
	"math"

	"tutti/nodes"
)

// What the looper's buttons do. Record alone is enough for one footswitch: it
// starts a loop, ends it, and from then on goes in and out of overdub.

type press struct {
	action int
	at     nodes.Frames // the frame of the memory that was being played then
}

func (n *looper) handlePresses(b *nodes.Block) {
	if n.pass.leads && b.Sync.Playing { // The user will play to the transport after all.
		n.abandon()
		n.planned = planFor(loopRecord, n.lineFor(b.Values, n.clock.song.Beat))
	}
	if p := &n.pass; p.endless() && !p.first && p.mode != n.mode {
		n.splitOverdub()
	}
	if !n.pass.open() {
		for range n.sequel.doublings {
			n.double()
		}
		if n.sequel.set {
			n.openOverdub(n.sequel.beat)
		}
		n.sequel = sequel{}
	}
	// A press waits for a pass that is closing, and for a start or stop that is
	// still on its way through the latency upstream.
	for !n.closing(b) && b.Sync.Playing == b.Now.Playing {
		p := n.presses.Front()
		if p == nil {
			n.pedal.wait(n, b.Frame)
			break
		}
		n.press(b.Values, *p)
		n.presses.Pop()
	}
	n.followPlans(b)
}

func (n *looper) press(v nodes.Values, p press) {
	switch p.action {
	case loopPedal, loopPedalDown, loopPedalUp:
		n.pedal.press(n, v, p)
	case loopUndo, loopRedo, loopClear:
		n.pressHistory(v, p)
	case loopStop, loopRestart:
		n.pressCue(v, p)
	case loopMultiply:
		if n.pass.endless() && !n.pass.first {
			n.splitOverdub()
		}
		if !n.pass.open() {
			n.double()
		} else if !n.pass.first {
			n.sequel.doublings++
		}
	default:
		n.pressRecord(v, p)
	}
}

// pressedOn returns the beat that was being heard at a press.
func (n *looper) pressedOn(p press) nodes.Beats {
	if !n.clock.song.Playing {
		return n.clock.song.Beat
	}
	return n.clock.playedOn(float64(p.at))
}

func (n *looper) pressHistory(v nodes.Values, p press) {
	waiting := n.planned
	n.planned = plan{}
	switch open := n.pass.open(); {
	case open && p.action == loopRedo:
		n.planned = waiting
	case open && p.action == loopUndo:
		n.abandon()
	case waiting.set && waiting.action != p.action && !open: // It only calls the other plan off.
	case open || waiting.set || !n.clock.song.Playing: // A second press does it at once.
		n.stepThroughHistory(p.action)
	default:
		n.planned = planFor(p.action, n.lineFor(v, n.pressedOn(p)))
	}
}

// pressCue takes Stop and Restart.
func (n *looper) pressCue(v nodes.Values, p press) {
	waiting, song := n.cue, &n.clock.song
	n.cue = plan{}
	switch {
	case n.history.loop == nil:
		if p.action == loopStop {
			n.planned = plan{}
		}
	case n.pass.leads:
		n.closeLeading(v, float64(p.at)-n.pass.own.frame)
		n.stopped = p.action == loopStop
	case p.action == loopStop && (!song.Playing || waiting.set && waiting.action == loopStop && !n.pass.first):
		n.carryOut(v, loopStop, song.Beat) // A second press does it at once.
	case waiting.set && (p.action == loopRestart || n.stopped): // It only calls the other off.
	default:
		if !song.Playing {
			n.host.Send(nodes.TogglePlay)
		}
		n.cue = planFor(p.action, n.lineFor(v, n.pressedOn(p)))
	}
}

// pressRecord takes Record, Overdub and Keep.
func (n *looper) pressRecord(v nodes.Values, p press) {
	beat, song := n.pressedOn(p), &n.clock.song
	endedItself := n.endedItself
	n.endedItself = plan{}
	switch {
	case p.action == loopRecord && endedItself.set && beat <= endedItself.beat+lateBeats:
		// The press was meant to end a loop that has just reached its set length.
	case n.planned.set:
		n.planned = plan{}
	case p.action == loopRecord && n.stopped:
		n.pressCue(v, press{loopRestart, p.at})
	case !song.Playing:
		n.pressWhileStanding(v, p)
	case p.action == loopKeep:
		if !n.pass.open() { // It ends on the last bar line, unless the next is less than a beat away.
			bar := song.Metre.Bar()
			bars := math.Floor(float64((beat - song.Origin.Beat + min(1, bar/2)) / bar))
			n.carryOut(v, loopKeep, song.Origin.Beat+bar*nodes.Beats(bars))
		}
	case n.pass.first:
		n.planned = planFor(p.action, n.endOfFirst(v, beat))
	default:
		n.planned = planFor(p.action, n.lineFor(v, beat))
	}
}

// endOfFirst returns where a press on a beat ends the first pass.
func (n *looper) endOfFirst(v nodes.Values, beat nodes.Beats) nodes.Beats {
	p, song := &n.pass, &n.clock.song
	g, start := gridOf(v, song), p.layer.origin
	if song.Origin.Beat <= start { // Unless the metre has changed since, the loop is whole steps of the grid.
		g.first = start
	}
	least := max(g.spacing, nodes.Beats(shortestLoop*float64(n.rate)/p.perBeat))
	end := max(start+least, g.roundUp(beat))
	if p.limit.Bar > 0 {
		return min(end, p.limit.Beat)
	}
	return end
}

// pressWhileStanding lets a first loop find its own length, and lead the transport.
func (n *looper) pressWhileStanding(v nodes.Values, p press) {
	frame, song := float64(p.at), &n.clock.song
	switch {
	case n.pass.leads:
		n.closeLeading(v, frame-n.pass.own.frame)
		n.planned = plan{set: p.action == loopOverdub, action: p.action}
	case n.pass.open(): // The transport has stopped just before the end of the pass.
	case p.action == loopKeep:
		beats := n.keptBeats(v)
		n.openUntimed(loopKeep, frame-float64(beats)*song.FramesPerBeat())
		if n.pass.open() {
			n.closeFirst(beats)
			n.pass.layer.origin = 0
			n.leader.Lead(song.Tempo)
		}
	case n.history.loop == nil && v.On(looperSetTempo):
		n.openUntimed(loopRecord, frame)
		n.pass.leads = n.pass.open()
	default:
		n.host.Send(nodes.TogglePlay)
		n.planned = planFor(p.action, n.lineFor(v, song.Beat))
	}
}
