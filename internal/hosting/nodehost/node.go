// Package nodehost is the host's side of a node in another process: an isolated
// node, or a node app.
//
// To the mixer it is a node like any other. The audio thread hands each block
// over in shared memory and waits until it is due. It believes nothing that comes
// back, and only notes what is wrong. A goroutine then ends the program, and
// starts another from the last state.
package nodehost

import (
	"bytes"
	"io"
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"tutti/internal/dsp"
	"tutti/internal/hosting/wire"
	"tutti/nodes"
)

// How long the control thread waits for a reply, live. Offline it is [startLimit].
const (
	updateLimit = 50 * time.Millisecond
	saveLimit   = 3 * time.Second
	showLimit   = 250 * time.Millisecond
)

// origin is where a node's program comes from.
type origin interface {
	acquire(nodes.Host) (*program, error)
	// put takes back a program that is still sound.
	release(*program)
	// lack says that a node has no program, and will not ask for one again.
	abandon()
}

type node struct {
	kind   *nodes.Type
	origin origin
	group  *group // that it starts in, if any
	setup  nodes.Setup

	instance atomic.Pointer[instance] // nil while there is no program
	inAudio  atomic.Bool              // the audio thread may be using the link
	audio    audioSide

	// From the audio thread, which has checked them.
	revision atomic.Uint64
	reading  atomic.Uint32

	warning atomic.Pointer[string] // the program's own
	failure atomic.Pointer[failure]
	supervisor

	// mu also keeps the link's memory mapped, for other threads than the audio one.
	mu     sync.Mutex
	values nodes.Values
	state  *state
	saved  uint64 // the revision of that
	peers  []nodes.Peer
}

// state is what the program saved last.
type state struct{ data []byte }

func (s *state) WriteTo(w io.Writer) (int64, error) { return bytes.NewReader(s.data).WriteTo(w) }

func (n *node) Prepare(s nodes.Setup) error {
	n.setup, n.values = s, s.Values
	n.audio = audioSide{scratch: dsp.NewStereo(s.MaxBlock), backlog: make([]nodes.MIDI, 0, wire.MostHeard)}
	if n.setup.State = nil; s.State != nil {
		n.state = &state{s.State}
	}
	// Which of a group is at fault for a failure shows only once each is alone.
	if n.group == nil || n.start(n.join) != nil {
		if err := n.start(n.origin.acquire); err != nil {
			n.origin.abandon()
			return err
		}
	}
	n.supervise()
	return nil
}

// start gets a program, and brings it to where the last one was.
func (n *node) start(acquire func(nodes.Host) (*program, error)) error {
	p, err := acquire(n.setup.Host)
	if err != nil {
		return err
	}
	memory, handle, err := wire.Create(wire.Shape{Params: len(n.kind.Params), MaxBlock: n.setup.MaxBlock})
	if err != nil {
		n.origin.release(p)
		return err
	}
	defer handle.Close()
	s := n.setup
	m := wire.Message{
		Op: wire.Prepare, Files: handle.Files,
		Setup: &wire.Setup{Rate: s.Rate, MaxBlock: s.MaxBlock, Device: s.Device, Offline: s.Offline, Memory: handle.Name},
	}
	n.mu.Lock()
	if m.Values, n.peers = n.values, nil; n.state != nil {
		m.Data = n.state.data
	}
	n.mu.Unlock()
	p.hear(n.hear)
	ready, err := p.call(m, startLimit, n.closed.Load)
	if err != nil {
		memory.Close()
		return n.refused(p, ready, err)
	}
	n.warn(ready.Warning)
	l := &instance{program: p, memory: memory, updates: ready.Updates, keeps: ready.Keeps, revision: memory.Revision.Load()}
	n.reportLatency(l)
	n.mu.Lock()
	n.instance.Store(l)
	values := n.values
	n.mu.Unlock()
	if !slices.Equal(values, m.Values) {
		p.send(wire.Message{Op: wire.Update, Values: values})
	}
	return nil
}

// hear takes what the program says unasked. The mixer checks it.
func (n *node) hear(m wire.Message) {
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
	}
}

func (n *node) warn(text string) { n.warning.Store(new(clip(text))) }

// report passes on the program's latest latency report.
func (n *node) reportLatency(l *instance) {
	e := nodes.Event(l.memory.Latency.Load())
	if _, isReport := e.Latency(); isReport && l.memory.Intact() {
		n.setup.Remote.Send(e)
	}
}

func (n *node) call(l *instance, m wire.Message, limit time.Duration) (wire.Message, error) {
	if l == nil {
		return wire.Message{}, errGone
	}
	if n.setup.Offline {
		limit = startLimit
	}
	return l.call(m, limit, l.failed)
}

// Update waits for a program whose latency may depend on the values, so that its
// report takes effect with them, as it would inside the engine.
func (n *node) Update(v nodes.Values) {
	n.mu.Lock()
	defer n.mu.Unlock()
	l, m := n.instance.Load(), wire.Message{Op: wire.Update, Values: v}
	if same := slices.Equal(v, n.values); l == nil || same {
		n.values = v
		return
	}
	if n.values = v; !l.updates {
		l.send(m)
	} else if _, err := n.call(l, m, updateLimit); err == nil {
		n.reportLatency(l)
	}
}

func (n *node) Act(action int, at nodes.Frames) {
	_, _ = n.call(n.instance.Load(), wire.Message{Op: wire.Act, Index: action, At: at}, updateLimit) // It acts all the same, later.
}

func (n *node) View() nodes.View {
	m, _ := n.call(n.instance.Load(), wire.Message{Op: wire.View}, updateLimit)
	if m.View == nil {
		return nodes.View{}
	}
	m.View.Caption, m.View.Peaks = clip(m.View.Caption), m.View.Peaks[:min(len(m.View.Peaks), 1<<14)]
	return *m.View
}

// Present reports only a prompt refusal, since a window may take long to open.
func (n *node) Present() error {
	if m, err := n.call(n.instance.Load(), wire.Message{Op: wire.Present}, showLimit); m.Error != "" || n.instance.Load() == nil {
		return err
	}
	return nil
}

func (n *node) Reading() float32 { return math.Float32frombits(n.reading.Load()) }

func (n *node) Revision() uint64 { return n.revision.Load() }

// State asks the program, and makes do with its last answer if it must.
func (n *node) State() io.WriterTo {
	n.save()
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.state == nil {
		return nil
	}
	return n.state
}

func (n *node) save() {
	l, revision := n.instance.Load(), n.revision.Load()
	if l == nil || !l.keeps {
		return
	}
	m, err := n.call(l, wire.Message{Op: wire.Save}, saveLimit)
	n.mu.Lock()
	defer n.mu.Unlock()
	switch n.saved = revision; {
	case err != nil:
	case m.Data == nil:
		n.state = nil
	case n.state == nil || !bytes.Equal(m.Data, n.state.data):
		n.state = &state{m.Data}
	}
}

func (n *node) Warning() string {
	if t := n.failure.Load(); t != nil && (t.lasts || time.Since(t.since) < flagFor) {
		return t.text
	}
	if text := n.warning.Load(); text != nil {
		return *text
	}
	return ""
}
