// Package transport plays, records and rewinds, and remembers what it did, so
// that a node behind latency can be shown the transport as it was.
//
// Time here is the engine's own count of frames, which never stops.
package transport

import (
	"errors"
	"math"
	"sync/atomic"

	"tutti/internal/platform/lockfree"
	"tutti/nodes"
)

// Action is a request from the control thread.
type Action uint8

// Actions take effect in order, at the next block boundary.
const (
	Play       Action = iota
	PlayAtOnce        // with no count-in
	Stop
	TogglePlay
	ToggleRecord
	Rewind
	Record // begins a take, unless one is running
	EndTake
	NewTake // records on, but into new files
)

// request is an action in the queue.
type request struct {
	action Action
	to     Destination // where a Rewind goes
}

// Take numbers a recording, from 1. Zero is none.
type Take uint32

// Settings are the parts of the transport that the session holds.
type Settings struct {
	Tempo   nodes.Tempo
	Metre   nodes.Metre
	CountIn int // bars
}

// Transport belongs to the audio thread, except where a method says otherwise.
type Transport struct {
	history
	settings Settings
	advice   Advice
	toggles  uint32       // counts the starts and stops that no leader has caused
	now      Moment       // the state at frame
	frame    nodes.Frames // the first frame of the next block
	takes    Take         // the number of the latest take
	taped    nodes.Frames // the end of the last block that was recorded
	landed   nodes.Frames // the frame of the last start or jump

	blockStart   nodes.Frames // the frame that advice is for
	leaderOrigin nodes.Beats  // the leader's beat on the bar line where the metre changed

	actions *lockfree.Queue[request]
	asked   uint64        // counts the actions queued; only the control thread uses it
	done    atomic.Uint64 // counts the actions carried out
	events  atomic.Uint32 // a bit for each toggle that a node has sent
	driver  atomic.Uint32 // the ID of the node that drove the transport last, or zero
	// A tempo that a node sets waits in lead for the audio thread, and then in led for
	// the control thread. Each holds the bits of a float64, or zero for none.
	lead, led atomic.Uint64
}

// New returns a stopped transport at the given place.
func New(at nodes.Sync) *Transport {
	t := &Transport{actions: lockfree.NewQueue[request](4096)}
	t.now.Sync = nodes.Sync{Rate: at.Rate, Tempo: at.Tempo, Metre: at.Metre, Beat: max(0, at.Beat), Position: max(0, at.Position)}
	t.settings.Metre = at.Metre
	if at.Beat > 0 {
		t.now.Origin = at.Origin
	}
	t.note(math.MinInt64/2, t.now)
	return t
}

// Ask queues an action. Control thread.
func (t *Transport) Ask(a Action) error { return t.queue(request{action: a}) }

func (t *Transport) queue(r request) error {
	slot := t.actions.Back()
	if slot == nil {
		return errors.New("too many transport commands are waiting")
	}
	*slot = r
	t.actions.Push()
	t.asked++
	return nil
}

// Asked counts the actions that were queued. Control thread.
func (t *Transport) Asked() uint64 { return t.asked }

// Signal takes a transport event from the node with the given ID. Any thread.
func (t *Transport) Signal(e nodes.Event, node uint32) {
	if e == nodes.TogglePlay || e == nodes.ToggleRecord || e == nodes.Rewind {
		t.driver.Store(node)
		t.events.Or(1 << e)
	}
}

// Lead plays from beat 0 at a tempo, for the node with the given ID. Any thread.
func (t *Transport) Lead(tempo nodes.Tempo, node uint32) {
	t.driver.Store(node)
	t.lead.Store(math.Float64bits(float64(tempo)))
}

// Led returns the tempo that a node has set since the last call, or 0. It holds
// until the session's tempo changes. Control thread.
func (t *Transport) Led() nodes.Tempo { return nodes.Tempo(math.Float64frombits(t.led.Swap(0))) }

// Begin starts a block of n frames.
func (t *Transport) Begin(n int, s Settings, advice Advice) {
	before := t.now
	t.advice = advice
	t.blockStart = t.frame
	t.applySettings(s)
	if advice.Quantum == s.Metre.Bar() {
		t.advice.Quantum = t.now.Metre.Bar() // The session's metre may still be waiting.
	}
	t.applyLead()
	if advice.Tempo != 0 {
		t.now.Tempo = advice.Tempo
		if Same(advice.Tempo, s.Tempo) {
			t.now.Tempo = s.Tempo // The figure that was typed is exact, and Link's is rounded.
		}
	}
	if t.now.CountingIn && t.now.Tempo != before.Tempo {
		t.now.Position = -t.framesIn(-t.now.Beat)
	}
	wasPlaying := before.Playing
	if advice.Start || advice.Stop || advice.Locate {
		t.followStartStop()
		wasPlaying = t.now.Playing
	}
	t.applyRequests()
	if t.now.Playing != wasPlaying {
		t.toggles++
	}
	var line nodes.BarLine
	if t.changesMetre() {
		line = t.nextBar() // Keeping up may step over it.
	}
	t.keepUp()
	if t.now != before {
		t.note(t.frame, t.now)
	}
	t.advance(nodes.Frames(n), line)
}

// applySettings takes the session's tempo only when that has changed, so that a tempo
// from a node or a leader holds until then.
func (t *Transport) applySettings(s Settings) {
	if s.Tempo != t.settings.Tempo {
		t.now.Tempo = s.Tempo
	}
	newMetre := s.Metre != t.settings.Metre
	t.settings = s
	if newMetre && !t.now.Playing {
		t.countBarsFromZero()
	}
}

// applyLead plays from beat 0 if a node has called Lead since the last block.
func (t *Transport) applyLead() {
	if t.lead.Load() == 0 {
		return
	}
	bits := t.lead.Swap(0)
	t.now.Tempo = nodes.Tempo(math.Float64frombits(bits))
	t.now.CountingIn = false
	t.now.Resume = nodes.Place{}
	t.act(Rewind)
	t.act(PlayAtOnce)
	t.led.Store(bits)
}

// applyRequests carries out the nodes' events, and then the control thread's actions.
func (t *Transport) applyRequests() {
	if t.events.Load() != 0 {
		t.applyEvents(t.events.Swap(0))
	}
	for r := t.actions.Front(); r != nil; r = t.actions.Front() {
		if r.action == Rewind {
			t.locate(r.to)
		} else {
			t.act(r.action)
		}
		t.actions.Pop()
		t.done.Add(1)
		t.driver.Store(0)
	}
}

// advance moves to the end of the block. Position 0, and the bar line on which a new metre
// begins, get entries in the history if they fall inside it, so that the mixer cuts it there.
func (t *Transport) advance(n nodes.Frames, line nodes.BarLine) {
	end := t.frame + n
	untilZero := -t.now.Position
	if t.now.CountingIn && untilZero < n {
		t.passTo(t.frame + untilZero)
		t.endCountIn()
		t.note(t.frame, t.now)
		line = t.nextBar()
	} else if t.now.Playing && untilZero > 0 && untilZero < n {
		t.passTo(t.frame + untilZero)
		t.note(t.frame, t.now)
	}
	if t.changesMetre() {
		if at := t.frame + max(0, t.now.FramesUntil(line.Beat)); at < end {
			t.passTo(at)
			t.beginMetre(line)
			t.note(t.frame, t.now)
		}
	}
	t.passTo(end)
	if t.now.Recording {
		t.taped = t.frame
	}
}

// passTo lets time pass until a frame.
func (t *Transport) passTo(frame nodes.Frames) {
	t.frame = frame
	t.now, _ = t.At(frame)
}

// applyEvents reads each toggle against the state that its sender saw. So one node
// that starts the transport and another that starts a take do not cancel out.
func (t *Transport) applyEvents(events uint32) {
	wasRecording := t.now.Recording
	if events&(1<<nodes.Rewind) != 0 {
		t.act(Rewind)
	}
	if events&(1<<nodes.TogglePlay) != 0 {
		t.act(TogglePlay)
	}
	if events&(1<<nodes.ToggleRecord) != 0 && t.now.Recording == wasRecording {
		t.act(ToggleRecord)
	}
}

func (t *Transport) act(a Action) {
	switch {
	case a == Stop, a == TogglePlay && t.now.Playing:
		if t.now.CountingIn {
			t.endCountIn()
		}
		t.now.Playing = false
		t.act(EndTake)
	case a == Play, a == TogglePlay:
		t.start(t.settings.CountIn)
	case a == PlayAtOnce:
		t.start(0)
	case a == EndTake, a == ToggleRecord && t.now.Recording:
		t.setTake(0)
	case a == Record && t.now.Recording:
	case a == ToggleRecord, a == Record, a == NewTake:
		t.start(t.settings.CountIn)
		t.takes++
		t.setTake(t.takes)
	case a == Rewind:
		t.locate(Destination{})
	}
}

// setTake begins a take at this frame. Take 0 ends the recording.
func (t *Transport) setTake(take Take) {
	t.now.Recording = take != 0
	t.now.Take = take
	t.now.Into = 0
}

// moveTo jumps to a place. A change of metre is not part of the song, so a jump to before
// one forgets it.
func (t *Transport) moveTo(p nodes.Place) {
	t.now.Beat = p.Beat
	t.now.Position = p.Position
	if p.Beat == 0 || p.Beat < t.now.Origin.Beat {
		t.countBarsFromZero()
	}
}

// start plays, after any count-in, and on a leader's next quantum.
func (t *Transport) start(bars int) {
	if t.now.Playing {
		return
	}
	t.now.Playing = true
	t.landed = t.frame
	t.leaderOrigin = 0
	beats, waits := t.untilQuantum()
	if bar := t.now.Metre.Bar(); bars > 0 && (waits || !t.advice.Locked) {
		t.countDown(beats+nodes.Beats(bars)*bar, bar)
	} else if waits {
		t.countDown(beats, t.advice.Quantum)
	}
}

// countDown begins a count-in of so many beats, which are negative. When it ends, playing
// resumes at the start of the present span, which is a bar or a leader's quantum.
func (t *Transport) countDown(beats, span nodes.Beats) {
	origin := t.now.Origin.Beat
	t.now.Resume = nodes.Place{}
	if beat := origin + max(0, -roundUp(origin-t.now.Beat, span)); beat > 0 {
		t.now.Resume = nodes.Place{Beat: beat, Position: max(0, t.now.Position-t.framesIn(t.now.Beat-beat))}
	}
	// A whole number of frames, so that the count ends on one exactly.
	frames := t.framesIn(beats)
	t.now.CountingIn = true
	t.now.Position = -frames
	t.now.Beat = nodes.Beats(-float64(frames) / t.now.FramesPerBeat())
}

func (t *Transport) endCountIn() {
	t.now.CountingIn = false
	t.moveTo(t.now.Resume)
	t.now.Resume = nodes.Place{}
}

// framesIn returns the length of some beats, rounded up to a whole frame.
func (t *Transport) framesIn(beats nodes.Beats) nodes.Frames {
	return nodes.Frames(math.Ceil(float64(beats)*t.now.FramesPerBeat() - 1e-6))
}
