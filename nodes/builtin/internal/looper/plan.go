package looper

import (
	"math"

	"tutti/internal/dsp"
	"tutti/nodes"
)

// When a press takes effect, and what then happens.

// A press this late, in beats, still means the bar line that has just gone.
const lateBeats = 0.5

// plan is a press that waits for its bar line.
type plan struct {
	set    bool
	action int
	beat   nodes.Beats
}

func planFor(action int, beat nodes.Beats) plan { return plan{set: true, action: action, beat: beat} }

// grid is the lines that presses are rounded to. With no spacing they act on the spot.
type grid struct{ first, spacing nodes.Beats }

func gridOf(v nodes.Values, song *nodes.Sync) grid {
	switch v.Int(looperQuantize) {
	case onTheBar:
		// Phrases count from the song's first bar, so that all loopers agree on them.
		bar, bars := song.Metre.Bar(), v.Int(looperPhrase)
		return grid{song.Origin.Beat - nodes.Beats(song.Origin.Bar%bars)*bar, nodes.Beats(bars) * bar}
	case onTheBeat:
		return grid{song.Origin.Beat, song.Metre.Pulse()}
	}
	return grid{}
}

func (g grid) roundUp(beat nodes.Beats) nodes.Beats {
	if g.spacing == 0 {
		return beat
	}
	lines := (beat - g.first - min(lateBeats, g.spacing/2)) / g.spacing
	return g.first + g.spacing*nodes.Beats(math.Ceil(float64(lines)))
}

// lineFor returns the line that a press on a beat means. In a count-in that is at the
// earliest where the count leads.
func (n *looper) lineFor(v nodes.Values, beat nodes.Beats) nodes.Beats {
	song := &n.clock.song
	return gridOf(v, song).roundUp(max(beat, song.Resume.Beat))
}

// isDue reports whether a plan has to be carried out in this block. What fades a loop in
// or out is a little early, so that the fade is over by the bar.
func (n *looper) isDue(b *nodes.Block, p plan) bool {
	ahead := nodes.Frames(b.Len())
	if stepsThroughHistory(p.action) || p.action == loopStop || p.action == loopRestart {
		ahead += n.rate.Frames(dsp.FadeTime)
	}
	return p.set && b.Sync.Playing && p.beat < n.clock.song.After(ahead).Beat
}

// followPlans does what is due in this block.
func (n *looper) followPlans(b *nodes.Block) {
	if p := n.cue; n.isDue(b, p) {
		n.cue = plan{}
		n.carryOut(b.Values, p.action, p.beat)
	}
	if p := n.planned; n.isDue(b, p) && !n.closing(b) {
		n.planned = plan{}
		n.carryOut(b.Values, p.action, p.beat)
	}
	if p := &n.pass; p.first && p.endless() {
		n.limitFirst(b, p)
	}
}

// limitFirst ends a first pass that has reached its set length, or filled its layer.
func (n *looper) limitFirst(b *nodes.Block, p *pass) {
	if song := &n.clock.song; p.limit.Bar > song.Origin.Bar && song.Origin.Beat > p.layer.origin {
		p.limit.Beat = song.BarStart(p.limit.Bar) // The metre has changed on the way.
	}
	switch full := p.cursor >= longestLoop; {
	case p.limit.Bar > 0 && n.isDue(b, planFor(loopRecord, p.limit.Beat)):
		n.endedItself = planFor(loopRecord, p.limit.Beat)
		n.endPass(p.limit.Beat)
	case full && p.leads:
		n.closeLeading(b.Values, longestLoop)
	case full:
		n.endFirstInBars(nodes.Beats(longestLoop / p.perBeat))
	}
}

func (n *looper) carryOut(v nodes.Values, action int, beat nodes.Beats) {
	switch p := &n.pass; {
	case stepsThroughHistory(action):
		n.stepThroughHistory(action)
	case action == loopStop:
		n.endPass(beat)
		n.planned = plan{}
		n.sequel.set = false
		n.stopped = n.history.loop != nil
	case action == loopRestart:
		n.restart(beat)
	case action == loopKeep:
		beats := n.keptBeats(v)
		n.openFirst(action, beat-beats)
		n.closeFirst(beats)
	case p.open():
		if p.first && action == loopOverdub { // It ends the first pass, and starts overdubbing at once.
			n.planned = planFor(action, beat)
		}
		n.endPass(beat)
	case n.history.loop == nil:
		n.openFirst(loopRecord, beat)
		if bars := v.Int(looperBars); bars > 0 {
			song := n.clock.song
			song.Beat = beat
			bar, _ := song.Locate()
			p.limit = nodes.BarLine{Beat: beat + nodes.Beats(bars)*song.Metre.Bar(), Bar: bar + bars}
		}
	default:
		if n.stopped {
			n.restart(beat)
		}
		n.openOverdub(beat)
	}
}

func stepsThroughHistory(action int) bool {
	return action == loopUndo || action == loopRedo || action == loopClear
}

func (n *looper) stepThroughHistory(action int) {
	n.abandon()
	switch h := &n.history; {
	case action == loopUndo:
		h.undo()
	case action == loopRedo:
		h.redo()
	case h.loop != nil:
		h.replace(nil)
	}
	n.awaitsOrigin = false
	n.stopped = n.stopped && n.history.loop != nil
}

// restart plays the loop from its top.
func (n *looper) restart(beat nodes.Beats) {
	n.endPass(beat)
	if n.history.loop != nil {
		n.history.startOn(beat)
		n.awaitsOrigin = true
		n.leadsIn = true
		n.jumps = true
	}
	n.stopped = false
}

// interrupt ends a pass where the transport has stopped or jumped. A first one keeps its
// whole bars.
func (n *looper) interrupt() {
	if p := &n.pass; p.endless() && p.first {
		n.endFirstInBars(n.clock.before.Beat - p.layer.origin + lateBeats)
	} else {
		n.endPass(n.clock.song.Beat)
	}
	if n.cue.set && n.cue.action == loopStop {
		n.stopped = n.history.loop != nil
	}
	n.planned = plan{}
	n.cue = plan{}
	n.endedItself = plan{}
	n.sequel.set = false
	n.awaitsOrigin = false
}
