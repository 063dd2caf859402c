package mixer

import (
	"sync/atomic"
	"time"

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

	// The rest of the audio thread's.
	was               slotSetting
	align, dry        *latencycomp.Delay
	feed, mix, bypass dsp.Ramp
	spill             dsp.Ramp   // the bypass of a node with a tail
	send              dsp.Stereo // for a DeviceLoop node
	hears, says, ate  midi.Held

	mixer  *Mixer
	id     session.ID
	kind   *nodes.Type // nil if unknown
	broken error       // why it is a placeholder
	optional.Set

	// Control thread.
	setting  slotSetting
	config   *session.Node
	placed   bool // in a strip's chain
	point    latencycomp.Point
	revision uint64 // of its state, as seen last
	kept     *State // at that revision, once it has been asked for
	load     float32
	warned   string // the fault that was seen last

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
	state  slotState
	values nodes.Values
	bypass bool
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

func (m *Mixer) newSlot(n *session.Node) *slot {
	s := &slot{
		mixer: m, id: n.ID, config: n, align: m.newDelay(), dry: m.newDelay(),
		feed: m.arrive(), mix: dsp.NewRamp(m.Rate), bypass: dsp.NewRamp(m.Rate), spill: dsp.NewRamp(m.Rate),
	}
	if m.playing() {
		s.align.Splice()
	}
	if s.kind, s.broken = n.Kind, n.Missing; s.broken != nil {
		return s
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
	s.seam.length = int(m.Rate.Frames(seamTime))
	return s
}

func (m *Mixer) newDelay() *latencycomp.Delay {
	return latencycomp.NewDelay(m.MaxBlock, m.Rate.Frames(dsp.FadeTime))
}

// serves reports whether the slot's node can go on under new settings.
func (s *slot) serves(n *session.Node) bool {
	if n == s.config {
		return true
	}
	if n.Kind != s.kind || n.Reloads != s.config.Reloads || n.Isolated() != s.config.Isolated() {
		return false
	}
	if s.kind == nil {
		return n.Missing.Error() == s.broken.Error()
	}
	for i := range s.kind.Params {
		if s.kind.Params[i].Kind == nodes.File && n.Values[i] != s.config.Values[i] {
			return false
		}
	}
	return true
}

func (s *slot) update(n *session.Node) {
	if s.Updater != nil && (n != s.config || s.setting.values == nil) {
		if optional.Guard(s.kind.Name, func() error { s.Updater.Update(n.Values); return nil }) != nil {
			s.failure.Store(&crashed)
		}
	}
	s.config, s.setting.values, s.setting.bypass = n, n.Values, n.Bypass
	s.silenced.Store(n.Bypass)
}

// Send takes an event from the node. Any thread.
func (s *slot) Send(e nodes.Event) {
	if frames, isReport := e.Latency(); isReport {
		if s.reported.Load() != int64(frames) && s.reported.Swap(int64(frames)) != int64(frames) {
			s.mixer.stale.Store(true)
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
	if frames = nodes.Frames(s.reported.Load()); s.config.Latency != nil {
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

// fault returns what is wrong with a working node, or "". It does not allocate.
func (s *slot) fault() string {
	if text := s.failure.Load(); text != nil {
		return *text
	}
	if _, tooLong := s.claim(); tooLong {
		return "its latency is over 10 s, and is not compensated"
	}
	if s.Warner != nil {
		return s.Warner.Warning()
	}
	return ""
}

// Close releases the node.
func (s *slot) Close() error {
	if s.Closer == nil {
		return nil
	}
	return optional.Guard(s.kind.Name, s.Closer.Close)
}
