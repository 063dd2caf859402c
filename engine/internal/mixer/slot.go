package mixer

import (
	"sync/atomic"
	"time"

	"tutti/engine/internal/jobs"
	"tutti/engine/session"
	"tutti/internal/dsp"
	"tutti/internal/hosting/optional"
	"tutti/internal/media/midi"
	"tutti/latencycomp"
	"tutti/nodes"
)

// longestLatency is the greatest report that is compensated.
const longestLatency = 10 * time.Second

// slot holds a node, and is the host's end of its remote-control channel.
type slot struct {
	// What every block needs comes first, and shares a few cache lines. Audio thread.
	node    nodes.Node // nil for a placeholder
	failure atomic.Pointer[string]
	played  *plan // in the last block
	plain   bool  // nothing fades or is delayed, under that plan
	rest    int   // its type's, in frames
	idle    int   // frames for which it has been silent
	clock   latencycomp.PresentationClock
	seam    seam
	gauge   gauge
	joint   joint

	// The rest of the audio thread's.
	was               slotSetting
	align, dry        *latencycomp.Delay
	feed, mix, bypass dsp.Ramp
	spill             dsp.Ramp   // the bypass of a node with a tail
	send              dsp.Stereo // for a DeviceLoop node
	hears, says       midi.Held
	// ate has the notes that the node has swallowed, and spared those that have passed it.
	ate, spared midi.Held
	bypassFade  bypassFade

	// The values and the bypass of the setting, as they reach the audio thread.
	values   timed[nodes.Values]
	bypassed timed[bool]
	settling timed[bool] // see [nodes.Block.Settling]

	// These do not change once the node has loaded.
	mixer  *Mixer
	id     session.ID
	kind   *nodes.Type   // nil if unknown
	made   *session.Node // the settings that the node was made with
	broken error         // why it is a placeholder
	// foreign marks a plugin, or a node in another process. Any call into it may be slow.
	foreign bool
	optional.Set

	// Control goroutine.
	setting    slotSetting
	config     *session.Node // the settings as they are now
	placed     bool          // in a strip's chain
	point      latencycomp.Point
	late       nodes.Frames // when an edit reaches it; see change.late
	load       float32
	reading    float32 // of its meter, when that could be read last
	brokenText string
	warned     string // the fault that the user was told of last

	// The lanes of the jobs that call the node. They are the same one unless it is foreign.
	callLane, stateLane *jobs.Lane
	closed              bool
	hung                bool // an audio thread is stuck in it

	origin      *State // what it was made from, until it has been asked itself
	kept        *State // its answer when it was asked last
	keptIsFresh bool   // its revision has not changed since
	revision    uint64

	recalls recalls

	announcements atomic.Uint64 // how often a job was set to tell it of new values

	reported atomic.Int64
	silenced atomic.Bool // its transport events do not count
	faded    atomic.Bool
	spent    atomic.Int64 // nanoseconds, in the blocks that were timed
}

type slotState uint8

const (
	present slotState = iota
	moving
	leaving
)

type slotSetting struct {
	state slotState
	// In a plan, values and bypass are those that are due, and not the newest.
	values nodes.Values
	bypass bool
	joint  jointSetting
	// While the chain gets another order, hurried delays no MIDI, and hushed ends the node's notes.
	hurried, hushed bool
	// wait delays the chain for a sidechain that is later.
	wait    nodes.Frames
	latency nodes.Frames // as planned
	// shift is how long ago the transport was as this node sees it.
	shift        nodes.Frames
	presentation time.Duration
	// What a player plays reaches the node after travel, and lags its transport.
	travel, lag nodes.Frames
	// These delay MIDI by wait and by latency. They are nil until needed.
	waitQueue, lateQueue *midi.Line
	// hasNotes is false if MIDI passes the slot untouched.
	hasNotes bool
	hasPorts bool // of the device
	// starts means that the node can be handed its block early.
	starts bool
}

// newSlot returns a slot that still needs its node.
func (m *Mixer) newSlot(n *session.Node) *slot {
	s := &slot{mixer: m, id: n.ID, kind: n.Kind, made: n, config: n, broken: n.Missing}
	s.setting.values = n.Values
	s.silenced.Store(n.Bypass)
	s.foreign = n.Kind != nil && (n.Kind.Format != "" || n.Isolated())
	s.recalls = newRecalls(n)
	s.callLane = m.Loop.NewLane()
	s.stateLane = s.callLane
	if s.foreign {
		s.stateLane = m.Loop.NewLane()
	}
	return s
}

// enter readies a slot whose node has loaded for the audio thread, with the settings as they
// are by now.
func (s *slot) enter(n *session.Node) {
	m := s.mixer
	s.align, s.dry = m.newDelay(), m.newDelay()
	s.feed, s.mix = m.arrive(), dsp.NewRamp(m.Rate)
	s.bypass, s.spill = dsp.NewRamp(m.Rate), dsp.NewRamp(m.Rate)
	if m.playing() {
		s.align.Splice()
	}
	s.update(n)
	if s.kind == nil {
		return
	}
	// An effect hears its input fade in, so that what it puts out later, behind
	// its latency or as an echo, does too. A source is faded itself.
	if s.kind.Source {
		s.feed, s.mix = s.mix, s.feed
	}
	if s.kind.Side == nodes.DeviceLoop {
		s.send = dsp.NewStereo(m.MaxBlock)
	}
	s.rest = int(m.Rate.Frames(s.kind.Rest))
	s.gauge.length = int(m.Rate.Frames(gaugeTime))
	s.seam.length = int(m.Rate.Frames(seamTime))
}

// wake has the slot take up its settings afresh. Audio thread.
func (s *slot) wake() { s.played = nil }

func (m *Mixer) newDelay() *latencycomp.Delay {
	return latencycomp.NewDelay(m.MaxBlock, m.Rate.Frames(dsp.FadeTime))
}

// Send takes an event from the node. Any thread.
func (s *slot) Send(e nodes.Event) {
	if frames, isReport := e.Latency(); isReport {
		if s.reported.Load() != int64(frames) && s.reported.Swap(int64(frames)) != int64(frames) {
			s.mixer.processor.stale.Store(true)
		}
	} else if !s.silenced.Load() {
		s.mixer.Transport.Signal(e, uint32(s.id))
	}
}

var tempoRange = session.Control("tempo")

// Lead takes a node's request to start the transport. Any thread.
func (s *slot) Lead(tempo nodes.Tempo) {
	if !s.silenced.Load() && float64(tempo) >= tempoRange.Min && float64(tempo) <= tempoRange.Max {
		s.mixer.Transport.Lead(tempo, uint32(s.id))
	}
}

// claim returns the node's latency: the user's figure, or else its own.
func (s *slot) claim() (frames nodes.Frames, tooLong bool) {
	if s.node == nil {
		return 0, false
	}
	frames = nodes.Frames(s.reported.Load())
	if s.config.Latency != nil {
		frames = *s.config.Latency
	}
	if frames > s.mixer.Rate.Frames(longestLatency) {
		return 0, true
	}
	return frames, false
}

var (
	crashed    = "it crashed, and is bypassed until it is reloaded"
	notNumbers = "it put out NaN or Inf, and is bypassed until it is reloaded"
)

const notAnswering = "it has stopped answering, so its state cannot be saved: reload it"

// fault returns what is wrong with the node, or "". While that stays the same, it does not
// allocate.
func (s *slot) fault() string {
	if s.broken != nil {
		if s.brokenText == "" {
			s.brokenText = s.broken.Error()
		}
		return s.brokenText
	}
	if s.stateLane.Stuck(Limits.Answer) || s.callLane.Stuck(Limits.Answer) {
		return notAnswering
	}
	if text := s.failure.Load(); text != nil {
		return *text
	}
	if _, tooLong := s.claim(); tooLong {
		return "its latency is over 10 s, and is not compensated"
	}
	if !s.pollable() {
		return s.warned
	}
	if s.Warner != nil {
		return s.Warner.Warning()
	}
	return ""
}
