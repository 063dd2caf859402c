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

// instance is a program that has prepared the node. A restart makes another.
type instance struct {
	*program
	memory  *wire.Memory
	updates bool                   // its latency may depend on its values
	keeps   bool                   // it has a state
	cause   atomic.Pointer[string] // why it has failed, or nil
	saving  chan struct{}          // holds a token while a save is under way
	peers   []nodes.Peer           // what an app was last told of; only Tick uses it

	// The rest belongs to the audio thread.
	request  uint32               // the number of the latest block that was laid
	started  bool                 // that block was laid ahead, for the coming call of Process
	overdue  bool                 // that block was not answered in time, and has not been since
	asked    latencycomp.HostTime // when that block was laid
	missed   nodes.Frames         // how many frames have passed while it was overdue
	after    *instance            // the member of the group whose output is that block's audio, or nil
	feeds    bool                 // the next member of the group got the very output that the mixer gets
	values   nodes.Values         // the values that are in the memory
	serial   uint32               // counts the changes of those values
	revision uint32               // the program's own revision, as it was last seen
	priority realtime.Priority    // the audio thread's, as it was last looked up
}

func (inst *instance) fail(cause *string) { inst.cause.CompareAndSwap(nil, cause) }

// failed is for any thread but the audio one.
func (inst *instance) failed() bool { return inst.cause.Load() != nil || inst.isGone() }

// audioSide is the audio thread's part of a node, which lasts through restarts.
type audioSide struct {
	scratch dsp.Stereo
	backlog backlog
	said    midi.Held // the notes that the node has sent, and not yet ended
	speaker *instance // the instance that has struck those notes
	// saidSysEx is empty, with room to list a block's system exclusive messages.
	saidSysEx []nodes.SysEx
}

func (n *node) Process(b *nodes.Block) {
	a := &n.audio
	a.backlog.add(b)
	b.Missed = !n.exchange(b)
	// A render has the time to restart a program, and to play the block again.
	for b.Missed && n.setup.Offline && n.failed() && n.restart() {
		a.backlog.clear()
		a.backlog.add(b)
		b.Missed = !n.exchange(b)
	}
	a.backlog.age()
}

func (n *node) Lay(b *nodes.Block, before optional.Starter) bool {
	n.inAudio.Store(true)
	defer n.inAudio.Store(false)
	inst := n.instance.Load()
	if inst == nil || inst.cause.Load() != nil || inst.overdue || before != nil && !inst.follow(before) {
		return false
	}
	n.lay(inst, b)
	inst.started = true
	return true
}

// follow has the node before pass its output on to the coming request, if it is of the
// same group.
func (inst *instance) follow(before optional.Starter) bool {
	n, ok := before.(*node)
	if !ok || inst.group == nil {
		return false
	}
	n.inAudio.Store(true)
	defer n.inAudio.Store(false)
	from := n.instance.Load()
	if from == nil || from.group != inst.group || !from.started {
		return false
	}
	from.memory.Next = uint32(1 + slices.Index(inst.group.programs, inst.program))
	from.memory.NextRequest = inst.request + 1
	from.feeds = true
	inst.after = from
	return true
}

// Start lets the program work while the mixer gets on with other channels.
func (n *node) Start() {
	n.inAudio.Store(true)
	defer n.inAudio.Store(false)
	if inst := n.instance.Load(); inst != nil && inst.started {
		inst.ring()
	}
}

func (inst *instance) ring() {
	inst.memory.Request.Store(inst.request)
	inst.memory.Asked.Ring()
}

func (n *node) failed() bool {
	inst := n.instance.Load()
	return inst != nil && inst.failed()
}

// exchange reports whether the program has processed the block.
func (n *node) exchange(b *nodes.Block) bool {
	n.inAudio.Store(true)
	defer n.inAudio.Store(false)
	a, inst := &n.audio, n.instance.Load()
	if inst != nil && inst.cause.Load() != nil {
		inst = nil
	}
	if inst != a.speaker {
		a.said.Release(b.Emit)
		if a.said.Empty() {
			a.speaker = inst
		}
	}
	if inst == nil {
		a.backlog.clear() // The next program starts with no notes held.
		return false
	}
	if inst.overdue && !n.catchUp(inst, b) {
		return false
	}
	taken := n.answered(inst, b) && n.collect(inst, b, false) && !inst.memory.Missed && n.take(inst, b)
	inst.feeds = inst.feeds && taken
	return taken
}

// answered waits for what the program makes of the block. If the node before it has
// let it down, it gets the block afresh, with what stands in for that one's output.
func (n *node) answered(inst *instance, b *nodes.Block) bool {
	after := inst.after
	if !inst.started {
		n.lay(inst, b)
		inst.ring()
	}
	inst.started, inst.after = false, nil
	if after != nil && after.overdue || !n.await(inst, b) {
		inst.overdue, inst.missed = true, nodes.Frames(b.Len())
		return false
	}
	return after == nil || after.feeds || n.answered(inst, b)
}

// catchUp looks at a program that was late, and does not wait for it. It counts as
// hung only if both the audio and the wall clock say so, since a stalled machine is not its fault.
func (n *node) catchUp(inst *instance, b *nodes.Block) bool {
	if inst.memory.Done.Load() == inst.request {
		inst.overdue = false
		return n.collect(inst, b, true)
	}
	inst.missed += nodes.Frames(b.Len())
	if !inst.memory.Intact() {
		inst.fail(&corrupt)
	} else if n.setup.Rate.Duration(inst.missed) >= hungAfter && hostclock.Now() >= inst.asked.Add(hungAfter) {
		inst.fail(&hung)
	}
	return false
}

// lay makes a request of a block, which the program has yet to be told of.
func (n *node) lay(inst *instance, b *nodes.Block) {
	m := inst.memory
	m.Frames = uint32(b.Len())
	m.Sync, m.SyncSong = wire.SyncOf(b.Sync)
	m.Now, m.NowSong = wire.SyncOf(b.Now)
	m.HostTime = b.HostTime
	m.Due = b.Due
	m.Frame = b.Frame
	m.Lag = b.Lag
	m.Device = b.Device
	m.ClockEnd = b.Clock.Earliest()
	m.ClockTime = b.Clock.TimeAt(b.Clock.Earliest())
	// The priority is looked up only now and then, since that takes a system call.
	if inst.request%256 == 0 {
		inst.priority = realtime.Current()
	}
	m.Priority = int32(inst.priority)
	if !b.Values.Same(inst.values) {
		for i, v := range b.Values[:min(len(b.Values), len(m.Params))] { // A plugin may have added some.
			m.Params[i] = wire.Param{Number: v.Number}
			copy(m.Params[i].Text[:], v.Text)
		}
		inst.values = b.Values
		inst.serial++
	}
	m.ParamsSerial = inst.serial
	m.HasSide = 0
	m.Said = 0
	m.Missed = false
	m.Next = 0
	inst.feeds = false
	if inst.after == nil {
		dsp.Copy(m.Audio, b.Audio)
	}
	if b.Side[0] != nil {
		m.HasSide = 1
		dsp.Copy(m.Side, b.Side)
	}
	n.audio.backlog.moveTo(m)
	inst.request++
	inst.asked = hostclock.Now()
	m.Awake.Store(1)
}

func (n *node) await(inst *instance, b *nodes.Block) bool {
	if inst.memory.Done.Load() == inst.request {
		return true
	}
	due := max(b.Due, hostclock.Now().Add(leastWait))
	if n.setup.Offline {
		due = inst.asked.Add(startLimit)
	}
	inst.memory.Awake.Store(0)
	for {
		done := inst.memory.Done.Load()
		if done == inst.request {
			return true
		}
		left := time.Duration(due - hostclock.Now())
		if n.setup.Offline && (left <= 0 || inst.isGone() || !inst.memory.Intact()) {
			cause := &hung
			if inst.isGone() {
				cause = &crashed
			}
			inst.fail(cause)
			return false
		}
		if left <= 0 {
			return false
		}
		inst.memory.Answered.Wait(done, min(left, 20*time.Millisecond))
	}
}

// collect takes all but the audio. Each word is read once, since the program may
// change it between a check and its use.
func (n *node) collect(inst *instance, b *nodes.Block, late bool) bool {
	m := inst.memory
	if !m.Intact() || !n.audio.emit(m, b, late) {
		inst.fail(&corrupt)
		return false
	}
	n.reportLatency(inst)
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
	if revision := m.Revision.Load(); revision != inst.revision {
		inst.revision = revision
		n.revision.Add(1)
	}
	if bits := m.Reading.Load(); wire.Sane(math.Float32frombits(bits)) {
		n.reading.Store(bits)
	}
	return true
}

// take checks a copy of the audio, which the program cannot change any more.
func (n *node) take(inst *instance, b *nodes.Block) bool {
	for _, pair := range [2][2]dsp.Stereo{{b.Send, inst.memory.Send}, {b.Audio, inst.memory.Audio}} {
		if pair[0][0] == nil {
			continue
		}
		audio := dsp.Copy(n.audio.scratch, dsp.Slice(pair[1], 0, b.Len()))
		if !wire.Sane(dsp.Peak(audio[0])) || !wire.Sane(dsp.Peak(audio[1])) {
			inst.fail(&corrupt)
			return false
		}
		dsp.Copy(pair[0], audio)
	}
	return true
}
