//go:build unix

package nodeserver

import (
	"bytes"
	"errors"
	"io"
	"net"
	"os"
	"sync/atomic"
	"testing"
	"time"

	"tutti/internal/hosting/wire"
	"tutti/internal/platform/socket"
	. "tutti/internal/testkit"
	"tutti/nodes"
)

// gain scales its audio, claims its gain as its latency, and keeps the state that it got.
type gain struct {
	setup  nodes.Setup
	closed *atomic.Int32
}

func (g *gain) Prepare(s nodes.Setup) error {
	g.setup = s
	if string(s.State) == "panic" {
		panic("a damaged state")
	}
	return nil
}

func (g *gain) Process(b *nodes.Block) {
	for i := range b.Audio[0] {
		b.Audio[0][i] *= float32(b.Values[0].Number)
	}
}

func (g *gain) Update(v nodes.Values) {
	g.setup.Remote.Send(nodes.LatencyReport(nodes.Frames(v[0].Number)))
}
func (g *gain) Act(action int, _ nodes.Frames) {
	g.setup.Desk.Set(0, nodes.Value{Number: float64(action)})
}
func (g *gain) Revision() uint64   { return 0 }
func (g *gain) State() io.WriterTo { return bytes.NewReader(g.setup.State) }

func (g *gain) Close() error {
	g.closed.Add(1)
	return nil
}

// host speaks the protocol by hand, to a server of a gain.
type host struct {
	*wire.Conn
	t      *testing.T
	closed atomic.Int32 // how many nodes have been closed
	served chan error   // what Serve has returned
}

func connect(t *testing.T) *host {
	adopt := func(f *os.File) net.Conn {
		conn, err := net.FileConn(f)
		OK(t, errors.Join(err, f.Close()))
		return conn
	}
	ours, theirs, err := socket.Pair()
	OK(t, err)
	h := &host{Conn: wire.HostEnd(adopt(ours)), t: t, served: make(chan error, 1)}
	t.Cleanup(func() { _ = h.Close() })
	OK(t, h.SetDeadline(time.Now().Add(time.Minute)))
	kind := &nodes.Type{Name: "gain", Params: []nodes.Param{{Key: "gain", Max: 9}}, New: func() nodes.Node { return &gain{closed: &h.closed} }}
	conn := adopt(theirs)
	go func() {
		server, err := Join(conn, kind, nil)
		if err == nil {
			err = server.Serve()
		}
		h.served <- err
	}()
	if m := h.next(); m.Node != wire.Version {
		t.Fatalf("the first line is %+v", m)
	}
	if m := h.exchange(wire.Message{Op: wire.Welcome, Node: 1, Host: &nodes.Host{}}); m.Op != wire.Describe || m.Type.Name != "gain" {
		t.Fatalf("the description is %+v", m)
	}
	return h
}

func (h *host) next() wire.Message {
	m, err := h.Receive()
	OK(h.t, err)
	return m
}

func (h *host) exchange(m wire.Message) wire.Message {
	OK(h.t, h.Send(m))
	return h.next()
}

func (h *host) prepare(state string, values ...nodes.Value) (*wire.Memory, wire.Message) {
	memory, handle, err := wire.Create(wire.Shape{Params: 1, MaxBlock: 8})
	OK(h.t, err)
	defer handle.Close()
	h.t.Cleanup(memory.Close)
	setup := &wire.Setup{Rate: 48000, MaxBlock: 8}
	return memory, h.exchange(wire.Message{Op: wire.Prepare, ID: 1, Setup: setup, Values: values, Data: []byte(state), Files: handle.Files})
}

// play returns what the node makes of a sample of 1.
func (h *host) play(m *wire.Memory) float32 {
	m.Frames = 1
	m.Audio[0][0] = 1
	request := m.Request.Add(1)
	m.Asked.Ring()
	Eventually(h.t, "the block is done", func() bool { return m.Done.Load() == request })
	return m.Audio[0][0]
}

func TestANodeIsPreparedPlayedUpdatedSavedAndReleased(t *testing.T) {
	h := connect(t)
	memory, ready := h.prepare("kept", nodes.Value{Number: 2})
	if ready.Error != "" || !ready.Updates || !ready.Keeps {
		t.Fatalf("the reply is %+v", ready)
	}
	if out := h.play(memory); out != 2 {
		t.Errorf("it put out %g, want 2", out)
	}
	for value := 3; value < 10; value++ { // More than it has spare room for at the start.
		h.exchange(wire.Message{Op: wire.Update, ID: 2, Values: nodes.Values{{Number: float64(value)}}})
		latency, _ := nodes.Event(memory.Latency.Load()).Latency()
		memory.Params[0].Number = float64(value)
		memory.ParamsSerial++
		if out := h.play(memory); out != float32(value) || latency != nodes.Frames(value) {
			t.Errorf("at %d it put out %g, and had reported %d", value, out, latency)
		}
	}
	if m := h.exchange(wire.Message{Op: wire.Act, Index: 4}); m.Op != wire.Set || m.Value.Number != 4 {
		t.Errorf("a press brought %+v", m)
	}
	if m := h.exchange(wire.Message{Op: wire.Save, ID: 3}); m.ID != 3 || string(m.Data) != "kept" {
		t.Errorf("a save brought %+v", m)
	}
	h.exchange(wire.Message{Op: wire.Release, ID: 4})
	if h.closed.Load() != 1 {
		t.Errorf("%d nodes are closed", h.closed.Load())
	}
}

func TestWhatANodeCannotDoIsRefusedAndItServesOn(t *testing.T) {
	h := connect(t)
	refused := func(m wire.Message, reason string) {
		t.Helper()
		Refused(t, errors.New(m.Error), reason)
	}
	refused(h.exchange(wire.Message{Op: wire.Save, ID: 1}), "not prepared")
	_, reply := h.prepare("")
	refused(reply, "do not fit")
	_, reply = h.prepare("panic", nodes.Value{})
	refused(reply, "gain crashed: a damaged state")
	memory, _ := h.prepare("", nodes.Value{Number: 3})
	OK(t, h.Send(wire.Message{Op: "of a later version"})) // With no ID, it gets no reply.
	refused(h.exchange(wire.Message{Op: "dance", ID: 2}), "cannot dance")
	refused(h.exchange(wire.Message{Op: wire.Present, ID: 3}), "cannot present")
	if out := h.play(memory); out != 3 {
		t.Errorf("it put out %g, want 3", out)
	}
}

func TestServeEndsWithItsHostAndClosesTheNode(t *testing.T) {
	h := connect(t)
	h.prepare("", nodes.Value{})
	OK(t, h.Close())
	OK(t, <-h.served)
	if h.closed.Load() != 1 {
		t.Errorf("%d nodes are closed", h.closed.Load())
	}

	h = connect(t)
	OK(t, h.Send(wire.Message{Op: wire.Bye, Error: "it has no usable name"}))
	Refused(t, <-h.served, "no usable name")
}
