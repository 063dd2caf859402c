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
	Record // unless it does already
	EndTake
	NewTake // records on, but into new files
)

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
	toggles  uint32
	now      Moment // at frame, the start of the block
	frame    nodes.Frames
	takes    Take
	resume   place // where a count-in leads
	taped    nodes.Frames
	landed   nodes.Frames // the frame of the last start or jump

	actions *lockfree.Queue[Action]
	asked   uint64 // control thread
	done    atomic.Uint64
	events  atomic.Uint32 // a bit for each toggle that a node has sent
	driver  atomic.Uint32
	// A tempo that a node leads with, for the audio and the control thread.
	lead, led atomic.Uint64
}

type place struct {
	beat     nodes.Beats
	position nodes.Frames
}

// New returns a stopped transport at the given place.
func New(at nodes.Sync) *Transport {
	t := &Transport{actions: lockfree.NewQueue[Action](4096)}
	t.now.Sync = nodes.Sync{Rate: at.Rate, Tempo: at.Tempo, Metre: at.Metre, Beat: max(0, at.Beat), Position: max(0, at.Position)}
	t.note(math.MinInt64/2, t.now)
	return t
}

// Ask queues an action. Control thread.
func (t *Transport) Ask(a Action) error {
	slot := t.actions.Back()
	if slot == nil {
		return errors.New("too many transport commands are waiting")
	}
	*slot = a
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
	if t.advice = advice; s.Tempo != t.settings.Tempo {
		t.now.Tempo = s.Tempo
	}
	if t.settings, t.now.Metre = s, s.Metre; t.lead.Load() != 0 {
		bits := t.lead.Swap(0)
		t.now.Tempo, t.now.CountingIn = nodes.Tempo(math.Float64frombits(bits)), false
		t.act(Rewind)
		t.act(PlayAtOnce)
		t.led.Store(bits)
	}
	if advice.Tempo != 0 {
		if t.now.Tempo = advice.Tempo; Same(advice.Tempo, s.Tempo) {
			t.now.Tempo = s.Tempo
		}
	}
	if t.now.CountingIn && t.now.Tempo != before.Tempo {
		t.now.Position = -t.framesIn(-t.now.Beat)
	}
	wasPlaying := before.Playing
	if advice.Start || advice.Stop {
		t.heed()
		wasPlaying = t.now.Playing
	}
	if t.events.Load() != 0 {
		t.obey(t.events.Swap(0))
	}
	for a := t.actions.Front(); a != nil; a = t.actions.Front() {
		t.act(*a)
		t.actions.Pop()
		t.done.Add(1)
		t.driver.Store(0)
	}
	if t.now.Playing != wasPlaying {
		t.toggles++
	}
	if t.keepUp(); t.now != before {
		t.note(t.frame, t.now)
	}
	if left := -t.now.Position; t.now.CountingIn && left < nodes.Frames(n) {
		t.endCountIn()
		t.note(t.frame+left, t.now)
	} else if t.now.Playing && left > 0 && left < nodes.Frames(n) {
		zero, _ := t.At(t.frame + left) // Blocks are cut there too.
		t.note(t.frame+left, zero)
	}
	t.frame += nodes.Frames(n)
	if t.now, _ = t.At(t.frame); t.now.Recording {
		t.taped = t.frame
	}
}

// obey reads each toggle against the state that its sender saw. So one node
// that starts the transport and another that starts a take do not cancel out.
func (t *Transport) obey(events uint32) {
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
		t.now.Recording, t.now.Take, t.now.Into = false, 0, 0
	case a == Record && t.now.Recording:
	case a == ToggleRecord, a == Record, a == NewTake:
		t.start(t.settings.CountIn)
		t.takes++
		t.now.Recording, t.now.Take, t.now.Into = true, t.takes, 0
	case t.now.CountingIn:
		t.resume = place{}
	default:
		t.now.Beat, t.now.Position, t.landed = 0, 0, t.frame
		if beats, waits := t.wait(); waits && t.now.Playing {
			t.countDown(beats, t.advice.Quantum)
			t.now.CountingIn = !t.now.Recording // A take runs on through the wait.
		}
	}
}

// start plays, after any count-in, and on a leader's next quantum.
func (t *Transport) start(bars int) {
	if t.now.Playing {
		return
	}
	t.now.Playing, t.landed = true, t.frame
	beats, waits := t.wait()
	if bar := t.now.Metre.Bar(); bars > 0 && (waits || !t.advice.Locked) {
		t.countDown(beats+nodes.Beats(bars)*bar, bar)
	} else if waits {
		t.countDown(beats, t.advice.Quantum)
	}
}

// countDown leads through negative beats to the start of the span, a bar say, that
// the head is in.
func (t *Transport) countDown(beats, span nodes.Beats) {
	t.resume = place{}
	if beat := -roundUp(-t.now.Beat, span); beat > 0 {
		t.resume = place{beat, max(0, t.now.Position-t.framesIn(t.now.Beat-beat))}
	}
	// A whole number of frames, so that the count ends on one exactly.
	frames := t.framesIn(beats)
	t.now.CountingIn, t.now.Position = true, -frames
	t.now.Beat = nodes.Beats(-float64(frames) / t.now.FramesPerBeat())
}

func (t *Transport) endCountIn() {
	t.now.CountingIn, t.now.Beat, t.now.Position = false, t.resume.beat, t.resume.position
}

func (t *Transport) framesIn(beats nodes.Beats) nodes.Frames {
	return nodes.Frames(math.Ceil(float64(beats)*t.now.FramesPerBeat() - 1e-6))
}

// Status is the transport after a block.
type Status struct {
	Head nodes.Sync
	// Heard is the same, but with the beat and position that are audible.
	Heard  nodes.Sync
	Frame  nodes.Frames
	Taped  nodes.Frames // the frame up to which it was last recording
	Done   uint64       // actions carried out
	Driver uint32       // the node that drove the transport last, or zero
	// Toggles counts the starts and stops that no leader has caused.
	Toggles uint32
	// Following means that a leader has the tempo.
	Following bool
}

// Status returns the state, given how many frames later a block is heard.
func (t *Transport) Status(lag nodes.Frames) Status {
	s := Status{t.now.Sync, t.now.Sync, t.frame, t.taped, t.done.Load(), t.driver.Load(), t.toggles, t.advice.Tempo != 0}
	if t.now.Playing {
		then, _ := t.At(max(t.frame-lag, t.landed))
		s.Heard.Beat, s.Heard.Position, s.Heard.CountingIn = then.Beat, then.Position, then.CountingIn
	}
	return s
}
