package looper

import (
	"math"

	"tutti/internal/dsp"
	"tutti/nodes"
	"tutti/nodes/builtin/internal/deck"
)

// What the looper's buttons do. Record alone is enough for one footswitch: it
// starts a loop, ends it, and from then on goes in and out of overdub.

const (
	// A press this late, in beats, still means the bar line that has just gone.
	lateBeats    = 0.5
	shortestLoop = 0.25 // seconds
	// The bars of a first loop are doubled until its tempo is at least this, in BPM.
	slowestGuess = 80
)

// plan is a press that waits for its bar line.
type plan struct {
	set    bool
	action int
	beat   nodes.Beats
}

func (p plan) waiting() int {
	if !p.set {
		return -1
	}
	return p.action
}

// inMemory returns the frame at which what was played on a beat arrives.
func inMemory(b *nodes.Block, beat nodes.Beats) float64 {
	return deck.Snap(float64(b.Frame+b.Lag)+float64(beat-b.Sync.Beat)*b.Sync.FramesPerBeat(), 1e-4)
}

// playedOn undoes inMemory.
func playedOn(b *nodes.Block, frame float64) nodes.Beats {
	return b.Sync.Beat + nodes.Beats((frame-float64(b.Frame+b.Lag))/b.Sync.FramesPerBeat())
}

// gridOf returns what presses are rounded to, or 0.
func gridOf(b *nodes.Block) nodes.Beats {
	return [...]nodes.Beats{b.Sync.Metre.Bar(), b.Sync.Metre.Pulse(), 0}[b.Values.Int(looperQuantize)]
}

func roundUp(beat, grid nodes.Beats) nodes.Beats {
	if grid == 0 {
		return max(0, beat)
	}
	return max(0, grid*nodes.Beats(math.Ceil(float64((beat-min(lateBeats, grid/2))/grid))))
}

func (n *looper) handlePresses(b *nodes.Block) {
	if n.last.Playing && !n.last.CountingIn && (!b.Sync.Playing || math.Abs(float64(b.Sync.Beat-n.last.Beat)) > 0.1) {
		n.interrupt(b)
	}
	if n.pass.leads && b.Sync.Playing { // The user will play to the transport after all.
		n.abandon()
		n.planned = plan{set: true, action: loopRecord, beat: roundUp(b.Sync.Beat, gridOf(b))}
	}
	// A press waits for a pass that is closing, and for a start or stop that is
	// still on its way through the latency upstream.
	for p := n.presses.Front(); p != nil && !n.closing(b) && b.Sync.Playing == b.Now.Playing; p = n.presses.Front() {
		n.press(b, p.action, float64(p.at))
		n.presses.Pop()
	}
	if p := n.planned; n.isDue(b, p) && !n.closing(b) {
		n.planned = plan{}
		n.carryOut(b, p.action, p.beat)
	}
	// A first pass that has filled its layer is ended as if Record had been pressed a bar ago.
	if p := &n.pass; p.first && math.IsInf(p.end, 1) && p.cursor >= mostPages*pageFrames {
		n.press(b, loopRecord, p.from-b.Sync.FramesPerBeat()*float64(b.Sync.Metre.Bar()))
	}
	if p := &n.pass; p.layer != nil && !p.first {
		p.step = stepOf(p.layer, b)
	}
}

// isDue reports whether a plan has to be carried out in this block.
func (n *looper) isDue(b *nodes.Block, p plan) bool {
	if !p.set || !b.Sync.Playing {
		return false
	}
	end := b.Sync.After(nodes.Frames(b.Len()) + n.advanceOf(p.action))
	return p.beat < end.Beat
}

// advanceOf is how early a plan is carried out: undo and clear have faded by the bar.
func (n *looper) advanceOf(action int) nodes.Frames {
	if action >= loopUndo {
		return n.rate.Frames(dsp.FadeTime)
	}
	return 0
}

// closing reports whether a pass reaches its end in this block, or already has.
func (n *looper) closing(b *nodes.Block) bool {
	return n.pass.layer != nil && n.pass.end <= float64(b.Frame+b.Lag)+float64(b.Len())
}

// interrupt ends a pass where the transport has stopped or jumped. A first one
// keeps its whole bars.
func (n *looper) interrupt(b *nodes.Block) {
	then := *b
	then.Sync, n.planned = n.last, plan{}
	p := &n.pass
	switch here := inMemory(&then, n.last.Beat); {
	case p.layer == nil || p.end <= here:
	case !p.first:
		p.end = here
	default:
		bar := n.last.Metre.Bar()
		if beats := bar * nodes.Beats(math.Floor(float64((n.last.Beat-p.layer.origin+lateBeats)/bar))); beats > 0 && p.layer.beats == 0 {
			n.closeFirst(&then, beats)
		} else if p.layer.beats == 0 {
			n.abandon()
		}
	}
}

func (n *looper) abandon() {
	n.pass = pass{}
	n.pop()
}

// press takes a press, and the frame of memory that was being played then.
func (n *looper) press(b *nodes.Block, action int, frame float64) {
	p, open := &n.pass, n.pass.layer != nil
	switch waiting := n.planned; {
	case action >= loopUndo && open:
		n.abandon()
		if action == loopClear {
			n.carryOut(b, action, 0)
		}
		n.planned = plan{}
	case action >= loopUndo && (!b.Sync.Playing || waiting.set):
		// A second press does it at once. Any other plan is called off.
		n.planned = plan{}
		if !waiting.set || waiting.action == action {
			n.carryOut(b, action, 0)
		}
	case waiting.set:
		n.planned = plan{}
	case !b.Sync.Playing:
		n.pressStopped(b, action, math.Round(frame))
	case action == loopKeep:
		// The last bar line, unless the next is less than a beat away.
		bar := b.Sync.Metre.Bar()
		if !open {
			n.carryOut(b, action, bar*nodes.Beats(math.Floor(float64((playedOn(b, frame)+min(1, bar/2))/bar))))
		}
	case open && p.first:
		least := max(gridOf(b), nodes.Beats(shortestLoop*float64(n.rate)/b.Sync.FramesPerBeat()))
		n.planned = plan{set: true, action: action, beat: p.layer.origin + max(least, roundUp(playedOn(b, frame)-p.layer.origin, gridOf(b)))}
	default:
		n.planned = plan{set: true, action: action, beat: roundUp(playedOn(b, frame), gridOf(b))}
	}
}

// pressStopped lets a first loop find its own length, and lead the transport.
func (n *looper) pressStopped(b *nodes.Block, action int, frame float64) {
	p, bar := &n.pass, b.Sync.Metre.Bar()
	switch {
	case p.first:
		frames := max(frame-p.start, shortestLoop*float64(n.rate))
		tempoOf := func(beats nodes.Beats) nodes.Tempo {
			return nodes.Tempo(float64(beats) * 60 * float64(n.rate) / frames)
		}
		beats := bar * nodes.Beats(b.Values.Int(looperBars))
		if tempo := tempoOf(beats); tempo < 10 || tempo > 999 {
			beats = bar
			if tempoOf(bar) > 999 {
				beats = b.Sync.Metre.Pulse()
			}
			for tempoOf(beats) < slowestGuess {
				beats *= 2
			}
		}
		p.layer.origin = 0
		p.layer.beats = beats
		p.end = p.start + frames
		p.leads = false
		p.layer.frames.Store(int64(frames))
		n.leader.Lead(tempoOf(beats))
		n.planned = plan{set: action == loopOverdub, action: action, beat: 0}
	case action == loopKeep:
		beats := n.keptBeats(b)
		n.openFirst(action, frame-float64(beats)*b.Sync.FramesPerBeat(), -beats)
		n.closeFirst(b, beats)
		n.leader.Lead(b.Sync.Tempo)
	case n.loop() == nil && b.Values.On(looperSetTempo):
		n.openFirst(loopRecord, frame, 0)
		p.leads = p.first
	default:
		n.host.Send(nodes.TogglePlay)
		n.planned = plan{set: true, action: action, beat: roundUp(b.Sync.Beat, gridOf(b))}
	}
}

// keptBeats halves what is asked for until memory holds it.
func (n *looper) keptBeats(b *nodes.Block) nodes.Beats {
	bar := b.Sync.Metre.Bar()
	bars := b.Values.Int(looperKeepBars)
	for bars > 1 && float64(bars+1)*float64(bar)*b.Sync.FramesPerBeat() > float64(n.memory.size()) {
		bars /= 2
	}
	return nodes.Beats(bars) * bar
}

func (n *looper) carryOut(b *nodes.Block, action int, beat nodes.Beats) {
	switch p := &n.pass; {
	case action == loopUndo:
		n.pop()
	case action == loopClear:
		if n.loop() != nil {
			n.push(nil)
		}
	case action == loopKeep:
		beats := n.keptBeats(b)
		n.openFirst(action, inMemory(b, beat-beats), beat-beats)
		n.closeFirst(b, beats)
	case p.first:
		if p.layer.beats == 0 {
			n.closeFirst(b, beat-p.layer.origin)
		}
		n.planned = plan{set: action == loopOverdub, action: action, beat: beat} // Overdub ends the first pass, and starts overdubbing at once.
	case p.layer != nil:
		p.end = max(inMemory(b, beat), p.from+float64(len(n.preRoll[0])))
	case n.loop() == nil:
		n.openFirst(loopRecord, inMemory(b, beat), beat)
		if bars := b.Values.Int(looperBars); bars > 0 {
			n.planned = plan{set: true, action: loopRecord, beat: beat + nodes.Beats(bars)*b.Sync.Metre.Bar()}
		}
	default:
		n.openOverdub(b, beat)
	}
}

func (n *looper) newLayer() *layer {
	l := takeSpare(n.spareLayers)
	if l != nil {
		n.lastLayerID++
		l.id = n.lastLayerID
		n.push(l)
	}
	return l
}

func (n *looper) openFirst(action int, start float64, origin nodes.Beats) {
	if l := n.newLayer(); l != nil {
		l.origin, start = origin, math.Round(start)
		n.pass = pass{layer: l, action: action, first: true, from: start, step: 1, start: start, end: math.Inf(1)}
	}
}

// closeFirst gives the loop its length. Its first repeat begins where it ends.
func (n *looper) closeFirst(b *nodes.Block, beats nodes.Beats) {
	if p := &n.pass; p.layer != nil {
		frames := min(math.Round(float64(beats)*b.Sync.FramesPerBeat()), mostPages*pageFrames)
		p.layer.beats = beats
		p.layer.origin += beats
		p.end = p.start + frames
		p.layer.frames.Store(int64(frames))
	}
}

// stepOf returns how many frames of memory make one frame of a layer, at the present tempo.
func stepOf(l *layer, b *nodes.Block) float64 {
	return min(deck.Snap(float64(l.beats)*b.Sync.FramesPerBeat()/float64(l.length()), 1e-9), deck.FastestStep)
}

func (n *looper) openOverdub(b *nodes.Block, beat nodes.Beats) {
	under := n.loop()
	l := n.newLayer()
	if l == nil {
		return
	}
	l.beats, l.origin = under.beats, under.origin
	l.frames.Store(int64(under.length()))
	for i := range (under.length() + pageFrames - 1) / pageFrames {
		l.pages[i].Store(under.pages[i].Load())
	}
	n.deck.Replace(under, l) // It sounds the same, so there is nothing to fade.
	step, start := stepOf(l, b), inMemory(b, beat)
	place := deck.Snap(float64((beat-l.origin)/l.beats)*float64(l.length()), 1e-4)
	cursor := math.Floor(place - float64(len(n.preRoll[0]))/step)
	n.pass = pass{layer: l, action: loopOverdub, cursor: nodes.Frames(cursor), from: start - (place-cursor)*step, step: step, start: start, end: math.Inf(1)}
}
