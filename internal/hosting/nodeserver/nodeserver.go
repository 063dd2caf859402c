// Package nodeserver is the node's side of the protocol. It serves any [nodes.Type] to
// a host, so the node cannot tell that it is in a process of its own.
package nodeserver

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net"
	"time"

	"tutti/internal/hosting/optional"
	"tutti/internal/hosting/wire"
	"tutti/nodes"
)

// Guest is a connection to a host.
type Guest struct {
	// Host is known once Join has returned.
	Host nodes.Host
	// Orphaned, if set, is called as soon as the host is gone, whatever the node
	// is doing.
	Orphaned func()

	conn    *wire.Conn
	kind    *nodes.Type
	seat    *seat // nil while the node is not on a channel
	company company
	number  int // among that
}

// Join introduces a type to a host. The command, if any, starts this program.
func Join(conn net.Conn, t *nodes.Type, command []string) (*Guest, error) {
	g, err := hello(conn)
	if err != nil {
		return nil, err
	}
	g.kind = t
	return g, g.conn.Send(wire.Message{Op: wire.Describe, Type: t, Command: command})
}

func hello(conn net.Conn) (*Guest, error) {
	g := &Guest{conn: wire.NodeEnd(conn), company: make(company, 1)}
	if err := g.conn.Send(wire.Message{Node: wire.Version}); err != nil {
		return nil, err
	}
	m, err := g.conn.Receive()
	if err == nil && (m.Op != wire.Welcome || m.Host == nil) {
		err = errors.New("that host takes no node apps")
	}
	if err != nil {
		return nil, err
	}
	g.Host, g.kind = *m.Host, m.Type
	return g, nil
}

// Leave tells the host that this program ends on purpose, and is not to be
// started again. Any thread.
func (g *Guest) Leave() {
	_ = g.conn.SetDeadline(time.Now().Add(time.Second))
	_ = g.conn.Send(wire.Message{Op: wire.Bye})
	_ = g.conn.Close()
}

// Serve is the node's control thread, until the host is gone. It returns an
// error only if the host has turned the node away.
func (g *Guest) Serve() error {
	messages := make(chan wire.Message, 256)
	go func() {
		defer close(messages)
		for m, err := g.conn.Receive(); err == nil; m, err = g.conn.Receive() {
			messages <- m
		}
		if g.Orphaned != nil {
			g.Orphaned()
		}
	}()
	defer g.release()
	defer func() { _ = g.conn.Close() }()
	for {
		var chores <-chan time.Time
		if g.seat != nil {
			chores = g.seat.chores
		}
		select {
		case <-chores:
			g.seat.tend()
		case m, ok := <-messages:
			if !ok {
				return nil
			} else if m.Op == wire.Bye {
				return fmt.Errorf("the host has refused the node: %s", m.Error)
			}
			g.answer(m)
		}
	}
}

func (g *Guest) answer(m wire.Message) {
	reply := wire.Message{Op: wire.Reply, ID: m.ID}
	var err error
	switch {
	case m.Op == wire.Prepare:
		g.release()
		err = optional.Guard(g.kind.Name, func() error { return g.prepare(m, &reply) })
	case m.Op == wire.Release:
		g.release()
	case g.seat == nil:
		err = errors.New("the node is not prepared")
	default:
		err = g.seat.obey(m, &reply)
	}
	if err != nil {
		reply.Error = err.Error()
	}
	if m.ID != 0 {
		_ = g.conn.Send(reply) // If the host is gone, the reader notices.
	}
}

func (g *Guest) release() {
	if g.seat != nil {
		g.seat.close()
		g.seat = nil
		g.company[g.number].Store(nil)
	}
}

func (s *seat) obey(m wire.Message, reply *wire.Message) (err error) {
	s.control.Lock()
	defer s.control.Unlock()
	switch {
	case m.Op == wire.Update && len(m.Values) == len(s.kind.Params):
		if s.stock(); s.Updater != nil {
			s.Updater.Update(m.Values)
		}
	case m.Op == wire.Act && s.Actor != nil:
		s.Actor.Act(m.Index, m.At)
	case m.Op == wire.View && s.Viewer != nil:
		reply.View = new(s.Viewer.View())
	case m.Op == wire.Present && s.Presenter != nil:
		return s.Presenter.Present()
	case m.Op == wire.Peers:
		s.peers.Store(&m.Peers)
	case m.Op == wire.Save && s.Keeper != nil:
		reply.Data, err = Bytes(s.Keeper.State())
	default:
		return fmt.Errorf("the node cannot %s", m.Op)
	}
	return err
}

// Bytes writes out a node's state, which may be nil.
func Bytes(state io.WriterTo) ([]byte, error) {
	var b bytes.Buffer
	if state == nil {
		return nil, nil
	}
	_, err := state.WriteTo(&b)
	return b.Bytes(), err
}
