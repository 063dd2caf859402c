package looper

import (
	"math"

	"tutti/nodes"
	"tutti/nodes/builtin/internal/deck"
)

// How passes begin and end. Beats here are the song's.

const (
	shortestLoop = 0.25 // seconds
	// The bars of a first loop are doubled until its tempo is at least this, in BPM.
	slowestGuess = 80
)

// openFirst begins a new loop on a beat.
func (n *looper) openFirst(action int, beat nodes.Beats) {
	l := n.spares.layer()
	if l == nil {
		return
	}
	l.origin = beat
	n.history.begin(l)
	n.stopped = false
	p := &n.pass
	*p = pass{layer: l, action: action, first: true, end: math.Inf(1), zero: beat + n.clock.offset, perBeat: n.clock.song.FramesPerBeat()}
	from := p.stretchAt(&n.clock, 0).from
	p.bias = math.Round(from) - from
}

// openUntimed begins a new loop on a frame of the memory, while the transport stands.
func (n *looper) openUntimed(action int, frame float64) {
	n.openFirst(action, 0)
	if p := &n.pass; p.open() {
		p.own = mark{beat: p.zero, frame: math.Round(frame), perBeat: p.perBeat}
		p.bias = 0
	}
}

// closeFirst gives the loop its length. Its first repeat begins where it ends.
func (n *looper) closeFirst(beats nodes.Beats) {
	if p := &n.pass; p.endless() {
		p.end = min(math.Round(float64(beats)*p.perBeat), longestLoop)
		p.layer.beats = beats
		p.layer.origin += beats
		p.layer.frames.Store(int64(p.end))
		n.awaitsOrigin = true
		n.leadsIn = false
	}
}

// closeLeading ends a first loop after so many frames, and starts the transport at its tempo.
func (n *looper) closeLeading(v nodes.Values, frames float64) {
	p, metre := &n.pass, n.clock.song.Metre
	frames = min(max(frames, math.Round(shortestLoop*float64(n.rate))), longestLoop)
	tempoOf := func(beats nodes.Beats) nodes.Tempo {
		return nodes.Tempo(float64(beats) * 60 * float64(n.rate) / frames)
	}
	beats := metre.Bar() * nodes.Beats(v.Int(looperBars))
	if tempo := tempoOf(beats); tempo < 10 || tempo > 999 {
		beats = metre.Bar()
		if tempoOf(beats) > 999 {
			beats = metre.Pulse()
		}
		for tempoOf(beats) < slowestGuess {
			beats *= 2
		}
	}
	p.layer.beats = beats
	p.layer.frames.Store(int64(frames))
	p.end = frames
	p.leads = false
	n.leader.Lead(tempoOf(beats))
}

// keptBeats halves what is asked for until memory holds it.
func (n *looper) keptBeats(v nodes.Values) nodes.Beats {
	song := &n.clock.song
	bars := v.Int(looperKeepBars)
	for bars > 1 && float64(bars+1)*float64(song.Metre.Bar())*song.FramesPerBeat() > float64(n.memory.size()) {
		bars /= 2
	}
	return nodes.Beats(bars) * song.Metre.Bar()
}

func (n *looper) openOverdub(beat nodes.Beats) {
	under := n.history.loop
	l := n.spares.layer()
	if l == nil {
		return
	}
	l.beats, l.origin = under.beats, under.origin
	l.share(under, under.length())
	n.history.begin(l)
	n.deck.Replace(n.mode.tape(under), n.mode.tape(l)) // It sounds the same, so there is nothing to fade.
	p := &n.pass
	*p = pass{layer: l, action: loopOverdub, mode: n.mode, end: math.Inf(1), zero: l.origin + n.clock.offset, perBeat: n.mode.perBeat(l)}
	p.start = p.placeOf(beat + n.clock.offset)
	p.fade = n.seam() / p.stretchAt(&n.clock, p.start).step
	p.cursor = nodes.Frames(math.Floor(p.start - p.fade))
}

// endPass ends whatever is being recorded on a beat.
func (n *looper) endPass(beat nodes.Beats) {
	switch p := &n.pass; {
	case !p.endless():
	case !p.first:
		p.endOn(beat + n.clock.offset)
	case float64(beat-p.layer.origin)*p.perBeat >= shortestLoop*float64(n.rate)-1:
		n.closeFirst(beat - p.layer.origin)
	default:
		n.abandon()
	}
}

// endFirstInBars ends a first pass that is cut off after some beats, with its whole bars.
func (n *looper) endFirstInBars(beats nodes.Beats) {
	bar := n.clock.song.Metre.Bar()
	n.endPass(n.pass.layer.origin + bar*nodes.Beats(math.Floor(float64(beats/bar))))
}

// abandon forgets the pass that is open, if any.
func (n *looper) abandon() {
	if n.pass.open() {
		n.pass = pass{}
		n.history.revert()
	}
	n.sequel = sequel{}
}

// closing reports whether a pass reaches its end in this block, or already has.
func (n *looper) closing(b *nodes.Block) bool {
	p := &n.pass
	return p.open() && !p.endless() && p.stretchAt(&n.clock, p.end).from <= float64(b.Frame+b.Lag)+float64(b.Len())
}

// sequel is an overdub that takes over from one that had to end, because the loop's length,
// speed or direction changes under it.
type sequel struct {
	set       bool
	beat      nodes.Beats
	doublings int // that come between the two
}

func (n *looper) splitOverdub() {
	n.sequel = sequel{set: true, beat: n.clock.song.Beat}
	n.endPass(n.sequel.beat)
}

// double makes the loop twice as long, with the present repeat as its first half.
func (n *looper) double() {
	under := n.history.loop
	if under == nil || 2*under.length() > longestLoop {
		return
	}
	l := n.spares.layer()
	if l == nil {
		return
	}
	repeat := n.mode.beats(under)
	l.origin = under.origin
	if !n.awaitsOrigin {
		l.origin += repeat * nodes.Beats(math.Floor(deck.Snap(float64((n.clock.song.Beat-under.origin)/repeat), 1e-9)))
	}
	l.base = under
	l.beats = 2 * under.beats
	l.frames.Store(int64(2 * under.length()))
	n.history.replace(l)
	n.deck.Replace(n.mode.tape(under), n.mode.tape(l))
}
