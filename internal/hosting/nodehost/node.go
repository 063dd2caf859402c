// Package nodehost is the host's side of a node in another process: an isolated
// node, or a node app.
//
// To the mixer it is a node like any other. The audio thread hands each block
// over in shared memory and waits until it is due. It believes nothing that comes
// back, and only notes what is wrong. A goroutine then ends the program, and
// starts another from the last state.
package nodehost

import (
	"context"
	"math"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"tutti/internal/dsp"
	"tutti/internal/hosting/wire"
	"tutti/nodes"
)

// How long a caller waits for a reply, live. In a render it is [startLimit]. A program
// that takes longer has not failed: it still gets the message, and acts on it later.
const (
	updateLimit = 50 * time.Millisecond
	showLimit   = 250 * time.Millisecond
)

// These bound the picture that a program may send.
const (
	mostPeaks = 1 << 14
	mostLines = 64
)

// origin is where a node's program comes from.
type origin interface {
	// acquire starts a program, or hands over one that is running and idle.
	acquire(nodes.Host) (*program, error)
	// release takes back a program that is still sound.
	release(*program)
	// abandon says that a node has no program, and will not ask for one again.
	abandon()
}

// node stands in for a node in another process. Tick, Revision, Reading and Warning
// never wait, and may overlap any other method.
type node struct {
	kind   *nodes.Type
	origin origin
	group  *group // the plugins that it shares its first process with, or nil
	setup  nodes.Setup

	instance atomic.Pointer[instance] // nil while there is no program
	inAudio  atomic.Bool              // set while the audio thread may be using the instance's memory
	audio    audioSide

	// The audio thread copies these from the shared memory, once it has checked them.
	revision atomic.Uint64
	reading  atomic.Uint32

	state         atomic.Pointer[state] // what the program saved last, or nil
	savedRevision atomic.Uint64         // the revision at which that was asked for

	warning atomic.Pointer[string] // what the program itself warns of
	failure atomic.Pointer[failure]
	supervisor
	pluginEnd

	// preparing is held throughout Prepare, so that Close can wait for it to give up.
	preparing sync.Mutex
	// mu guards values, and keeps the instance's memory mapped while Update reads it.
	mu     sync.Mutex
	values nodes.Values
}

func newNode(kind *nodes.Type, from origin) *node {
	n := &node{kind: kind, origin: from}
	n.node = n
	n.params = kind.Params
	n.wake = make(chan struct{}, 1)
	return n
}

func (n *node) Prepare(s nodes.Setup) error {
	n.preparing.Lock()
	defer n.preparing.Unlock()
	if s.State != nil {
		n.state.Store(&state{s.State})
	}
	s.State = nil // A large first state is not to be held once a newer one has come.
	n.setup = s
	n.values = s.Values
	n.audio = audioSide{scratch: dsp.NewStereo(s.MaxBlock), backlog: newBacklog(n.kind)}
	if n.kind.SysEx {
		n.audio.saidSysEx = make([]nodes.SysEx, 0, nodes.MostSysEx)
	}
	// Which of a group is at fault for a failure shows only once each is alone.
	if n.group == nil || n.start(n.join) != nil {
		if err := n.start(n.origin.acquire); err != nil {
			n.origin.abandon()
			return err
		}
	}
	if !s.Offline {
		n.supervising.Go(n.supervise)
	}
	return nil
}

// start gets a program, and gives it the node's latest values and state.
func (n *node) start(acquire func(nodes.Host) (*program, error)) error {
	p, err := acquire(n.setup.Host)
	if err != nil {
		return err
	}
	request := n.prepareRequest()
	sysEx := n.kind.SysEx && slices.Contains(p.features, wire.FeatureSysEx)
	memory, handle, err := wire.Create(wire.Shape{Params: len(request.Values), MaxBlock: n.setup.MaxBlock, SysEx: sysEx})
	if err != nil {
		n.origin.release(p)
		return err
	}
	defer handle.Close()
	request.Files = handle.Files
	request.Setup.Memory = handle.Name
	request.Setup.SysEx = sysEx
	n.received.Store(0)
	p.listen(n.onMessage)
	ctx, cancel := n.deadline(startLimit)
	defer cancel()
	ready, err := p.call(ctx, request, n.closed.Load)
	if err != nil {
		memory.Close()
		return n.refused(p, ready, err)
	}
	n.warn(ready.Warning)
	inst := &instance{
		program: p, memory: memory, updates: ready.Updates, keeps: ready.Keeps,
		saving: make(chan struct{}, 1), revision: memory.Revision.Load(),
	}
	n.reportLatency(inst)
	n.mu.Lock()
	defer n.mu.Unlock()
	n.instance.Store(inst)
	if !slices.Equal(n.values, request.Values) {
		p.send(wire.Message{Op: wire.Update, Values: n.values})
		n.updateRest(inst, request.Values)
	}
	return nil
}

func (n *node) prepareRequest() wire.Message {
	s := &n.setup
	m := wire.Message{
		Op:    wire.Prepare,
		Setup: &wire.Setup{Rate: s.Rate, MaxBlock: s.MaxBlock, Device: s.Device, Offline: s.Offline},
	}
	if last := n.state.Load(); last != nil {
		m.Data = last.data
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	m.Values = n.values
	if n.isPlugin() {
		m.Params = n.latestParams()
	}
	return m
}

// onMessage takes what the program says unasked. The mixer checks it.
func (n *node) onMessage(m wire.Message) {
	if m.Op == wire.Reply { // It has come too late for its caller.
		return
	}
	defer n.received.Add(1)
	switch m.Op {
	case wire.Set:
		n.setup.Desk.Set(m.Index, m.Value)
	case wire.Press:
		n.setup.Desk.Press(m.Index)
	case wire.Show:
		n.setup.Desk.Show(m.Peer)
	case wire.Warn:
		n.warn(m.Warning)
	default:
		n.onPluginMessage(m)
	}
}

func (n *node) warn(text string) { n.warning.Store(new(clip(text))) }

// reportLatency passes on the program's latest latency report.
func (n *node) reportLatency(inst *instance) {
	e := nodes.Event(inst.memory.Latency.Load())
	if _, isReport := e.Latency(); isReport && inst.memory.Intact() {
		n.setup.Remote.Send(e)
	}
}

// deadline gives a render all the time that it needs, so that it is the same each time.
func (n *node) deadline(live time.Duration) (context.Context, context.CancelFunc) {
	if n.setup.Offline {
		return context.WithTimeout(context.Background(), startLimit)
	}
	return context.WithTimeout(context.Background(), live)
}

// call sends a message to the instance, which may be nil, and waits for the reply.
func (n *node) call(inst *instance, m wire.Message, limit time.Duration) (wire.Message, error) {
	if inst == nil {
		return wire.Message{}, errGone
	}
	ctx, cancel := n.deadline(limit)
	defer cancel()
	return inst.call(ctx, m, inst.failed)
}

// Update waits for a program whose latency may depend on the values, so that its
// report takes effect with them, as it would inside the engine.
func (n *node) Update(v nodes.Values) {
	n.mu.Lock()
	defer n.mu.Unlock()
	before := n.values
	n.values = v
	inst := n.instance.Load()
	if inst == nil || slices.Equal(v, before) {
		return
	}
	defer n.updateRest(inst, before)
	m := wire.Message{Op: wire.Update, Values: v}
	if !inst.updates {
		inst.send(m)
		return
	}
	if _, err := n.call(inst, m, updateLimit); err == nil {
		n.reportLatency(inst)
	}
}

func (n *node) Act(action int, at nodes.Frames) {
	m := wire.Message{Op: wire.Act, Index: action, At: at}
	_, _ = n.call(n.instance.Load(), m, updateLimit) // A busy program acts all the same, later.
}

func (n *node) View() nodes.View {
	reply, _ := n.call(n.instance.Load(), wire.Message{Op: wire.View}, updateLimit)
	if reply.View == nil {
		return nodes.View{}
	}
	view := *reply.View
	view.Caption = clip(view.Caption)
	view.Peaks = view.Peaks[:min(len(view.Peaks), mostPeaks)]
	view.Lines = view.Lines[max(0, len(view.Lines)-mostLines):]
	for i, line := range view.Lines {
		columns := strings.SplitN(line, "\t", 3)
		for j := range columns {
			columns[j] = clip(columns[j])
		}
		view.Lines[i] = strings.Join(columns, "\t")
	}
	return view
}

// Present reports only a prompt refusal, since a window may take long to open.
func (n *node) Present() error {
	reply, err := n.call(n.instance.Load(), wire.Message{Op: wire.Present}, showLimit)
	if reply.Error != "" || n.instance.Load() == nil {
		return err
	}
	return nil
}

func (n *node) Reading() float32 { return math.Float32frombits(n.reading.Load()) }

func (n *node) Warning() string {
	if t := n.failure.Load(); t != nil && (t.lasts || time.Since(t.since) < flagFor) {
		return t.text
	}
	if text := n.warning.Load(); text != nil {
		return *text
	}
	return ""
}
