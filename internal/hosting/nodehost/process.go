package nodehost

import (
	"math"
	"slices"
	"sync/atomic"
	"time"

	"tutti/internal/dsp"
	"tutti/internal/hosting/optional"
	"tutti/internal/hosting/wire"
	"tutti/internal/media/midi"
	"tutti/internal/platform/hostclock"
	"tutti/internal/platform/realtime"
	"tutti/latencycomp"
	"tutti/nodes"
)

// Everything in this file happens on the audio thread.

const (
	// hungAfter is how long a program may leave a block unanswered, live.
	hungAfter = 250 * time.Millisecond
	// leastWait is what a program gets when the block is overdue through no fault
	// of its own.
	leastWait = 300 * time.Microsecond
)

// The causes of a failure.
var (
	crashed = "it crashed"
	hung    = "it stopped answering"
	corrupt = "it sent back nonsense"
)

// instance is one program's time as the node.
type instance struct {
	*program
	memory         *wire.Memory
	updates, keeps bool
	cause          atomic.Pointer[string]

	// Audio thread.
	request  uint32
	started  bool                 // that request is for the coming call of Process
	overdue  bool                 // that request has had no answer
	asked    latencycomp.HostTime // and was made then
	missed   nodes.Frames         // since
	after    *instance            // of the node whose output is that request's audio, if any
	feeds    bool                 // another has had the very output that the mixer gets
	values   nodes.Values         // as they are in the memory
	serial   uint32
	revision uint32
	priority realtime.Priority
}

func (l *instance) fail(cause *string) { l.cause.CompareAndSwap(nil, cause) }

// failed is for any thread but the audio one.
func (l *instance) failed() bool { return l.cause.Load() != nil || l.isGone() }

// audioSide outlives the links.
type audioSide struct {
	scratch dsp.Stereo
	backlog []nodes.MIDI // what the program has yet to hear
	said    midi.Held
	speaker *instance // that has struck those notes
}

func (n *node) Process(b *nodes.Block) {
	a := &n.audio
	for _, m := range b.MIDI {
		if len(a.backlog) < cap(a.backlog) && (len(b.MIDI) >= len(a.backlog) || midi.Admits(m, len(a.backlog), cap(a.backlog))) {
			a.backlog = append(a.backlog, m)
		}
	}
	for b.Missed = !n.exchange(b); b.Missed && n.setup.Offline && n.failed() && n.restart(); {
		a.backlog = append(a.backlog[:0], b.MIDI...)
		b.Missed = !n.exchange(b)
	}
	for i := range a.backlog {
		a.backlog[i].Frame = 0
	}
}

func (n *node) Lay(b *nodes.Block, before optional.Starter) bool {
	n.inAudio.Store(true)
	defer n.inAudio.Store(false)
	l := n.instance.Load()
	if l == nil || l.cause.Load() != nil || l.overdue || before != nil && !l.follow(before) {
		return false
	}
	n.lay(l, b)
	l.started = true
	return true
}

// follow has the node before pass its output on to the coming request, if it is of the
// same group.
func (l *instance) follow(before optional.Starter) bool {
	n, ok := before.(*node)
	if !ok || l.group == nil {
		return false
	}
	n.inAudio.Store(true)
	defer n.inAudio.Store(false)
	from := n.instance.Load()
	if from == nil || from.group != l.group || !from.started {
		return false
	}
	from.memory.Next, from.memory.NextRequest = uint32(1+slices.Index(l.group.programs, l.program)), l.request+1
	from.feeds, l.after = true, from
	return true
}

// Start lets the program work while the mixer gets on with other channels.
func (n *node) Start() {
	n.inAudio.Store(true)
	defer n.inAudio.Store(false)
	if l := n.instance.Load(); l != nil && l.started {
		l.ring()
	}
}

func (l *instance) ring() {
	l.memory.Request.Store(l.request)
	l.memory.Asked.Ring()
}

func (n *node) failed() bool {
	l := n.instance.Load()
	return l != nil && l.failed()
}

// exchange reports whether the program has processed the block.
func (n *node) exchange(b *nodes.Block) bool {
	n.inAudio.Store(true)
	defer n.inAudio.Store(false)
	a, l := &n.audio, n.instance.Load()
	if l != nil && l.cause.Load() != nil {
		l = nil
	}
	if l != a.speaker {
		if a.said.Release(b.Emit); a.said.Empty() {
			a.speaker = l
		}
	}
	if l == nil {
		a.backlog = a.backlog[:0] // The next program starts with no notes held.
		return false
	}
	if l.overdue && !n.catchUp(l, b) {
		return false
	}
	taken := n.answered(l, b) && n.collect(l, b, false) && !l.memory.Missed && n.take(l, b)
	l.feeds = l.feeds && taken
	return taken
}

// answered waits for what the program makes of the block. If the node before it has
// let it down, it gets the block afresh, with what stands in for that one's output.
func (n *node) answered(l *instance, b *nodes.Block) bool {
	after := l.after
	if !l.started {
		n.lay(l, b)
		l.ring()
	}
	l.started, l.after = false, nil
	if after != nil && after.overdue || !n.await(l, b) {
		l.overdue, l.missed = true, nodes.Frames(b.Len())
		return false
	}
	return after == nil || after.feeds || n.answered(l, b)
}

// catchUp looks at a program that was late, and does not wait for it. It has to
// be silent for both clocks, since a stalled machine is not its fault.
func (n *node) catchUp(l *instance, b *nodes.Block) bool {
	if l.memory.Done.Load() == l.request {
		l.overdue = false
		return n.collect(l, b, true)
	}
	if l.missed += nodes.Frames(b.Len()); !l.memory.Intact() {
		l.fail(&corrupt)
	} else if n.setup.Rate.Duration(l.missed) >= hungAfter && hostclock.Now() >= l.asked.Add(hungAfter) {
		l.fail(&hung)
	}
	return false
}

// lay makes a request of a block, which the program has yet to be told of.
func (n *node) lay(l *instance, b *nodes.Block) {
	m := l.memory
	m.Frames, m.Sync, m.Now = uint32(b.Len()), wire.SyncOf(b.Sync), wire.SyncOf(b.Now)
	m.HostTime, m.Due, m.Frame, m.Lag, m.Device = b.HostTime, b.Due, b.Frame, b.Lag, b.Device
	m.ClockEnd, m.ClockTime = b.Clock.Earliest(), b.Clock.TimeAt(b.Clock.Earliest())
	if l.request%256 == 0 {
		l.priority = realtime.Current()
	}
	m.Priority = int32(l.priority)
	if !b.Values.Same(l.values) {
		for i, v := range b.Values {
			m.Params[i] = wire.Param{Number: v.Number}
			copy(m.Params[i].Text[:], v.Text)
		}
		l.values, l.serial = b.Values, l.serial+1
	}
	m.ParamsSerial, m.HasSide, m.Said, m.Missed = l.serial, 0, 0, false
	if m.Next, l.feeds = 0, false; l.after == nil {
		dsp.Copy(m.Audio, b.Audio)
	}
	if b.Side[0] != nil {
		m.HasSide = 1
		dsp.Copy(m.Side, b.Side)
	}
	m.Heard, n.audio.backlog = uint32(copy(m.MIDIIn[:], n.audio.backlog)), n.audio.backlog[:0]
	l.request++
	l.asked = hostclock.Now()
	m.Awake.Store(1)
}

func (n *node) await(l *instance, b *nodes.Block) bool {
	if l.memory.Done.Load() == l.request {
		return true
	}
	due := max(b.Due, hostclock.Now().Add(leastWait))
	if n.setup.Offline {
		due = l.asked.Add(startLimit)
	}
	for l.memory.Awake.Store(0); ; {
		done := l.memory.Done.Load()
		if done == l.request {
			return true
		}
		left := time.Duration(due - hostclock.Now())
		if n.setup.Offline && (left <= 0 || l.isGone() || !l.memory.Intact()) {
			l.fail(map[bool]*string{false: &hung, true: &crashed}[l.isGone()])
			return false
		} else if left <= 0 {
			return false
		}
		l.memory.Answered.Wait(done, min(left, 20*time.Millisecond))
	}
}

// collect takes all but the audio. Each word is read once, since the program may
// change it between a check and its use.
func (n *node) collect(l *instance, b *nodes.Block, late bool) bool {
	m, said := l.memory, l.memory.Said
	if !m.Intact() || said > wire.MostSaid {
		l.fail(&corrupt)
		return false
	}
	for _, raw := range m.MIDIOut[:said] {
		message, ok := midi.Parse([]byte{raw.Status, raw.Data1, raw.Data2})
		if !late {
			message.Frame = raw.Frame // The mixer keeps it within the block.
		}
		if ok && b.Emit(message) {
			n.audio.said.Note(message)
		}
	}
	n.reportLatency(l)
	for i := range m.Events {
		if m.Events[i].Load() == 0 {
			continue
		}
		if e := nodes.Event(m.Events[i].Swap(0)); e <= nodes.Rewind {
			n.setup.Remote.Send(e)
		}
	}
	if m.Lead.Load() != 0 {
		n.setup.Leader.Lead(nodes.Tempo(math.Float64frombits(m.Lead.Swap(0))))
	}
	if revision := m.Revision.Load(); revision != l.revision {
		l.revision = revision
		n.revision.Add(1)
	}
	if bits := m.Reading.Load(); wire.Sane(math.Float32frombits(bits)) {
		n.reading.Store(bits)
	}
	return true
}

// take checks a copy of the audio, which the program cannot change any more.
func (n *node) take(l *instance, b *nodes.Block) bool {
	for _, pair := range [2][2]dsp.Stereo{{b.Send, l.memory.Send}, {b.Audio, l.memory.Audio}} {
		if pair[0][0] == nil {
			continue
		}
		audio := dsp.Copy(n.audio.scratch, dsp.Slice(pair[1], 0, b.Len()))
		if !wire.Sane(dsp.Peak(audio[0])) || !wire.Sane(dsp.Peak(audio[1])) {
			l.fail(&corrupt)
			return false
		}
		dsp.Copy(pair[0], audio)
	}
	return true
}
