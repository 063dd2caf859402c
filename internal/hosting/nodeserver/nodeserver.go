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

// Server is a connection to a host.
type Server struct {
	// Host is known once Join has returned.
	Host nodes.Host
	// Orphaned, if set, is called as soon as the host is gone, whatever the node
	// is doing.
	Orphaned func()

	conn     *wire.Conn
	kind     *nodes.Type
	instance *instance // nil while the node is not on a channel
	siblings siblings
	number   int // this connection's place in siblings
}

// Join introduces a type to a host. The command, if any, starts this program.
func Join(conn net.Conn, t *nodes.Type, command []string) (*Server, error) {
	srv, err := handshake(conn)
	if err != nil {
		return nil, err
	}
	srv.kind = t
	return srv, srv.conn.Send(wire.Message{Op: wire.Describe, Features: wire.Features(), Type: t, Command: command})
}

func handshake(conn net.Conn) (*Server, error) {
	srv := &Server{conn: wire.NodeEnd(conn), siblings: make(siblings, 1)}
	if err := srv.conn.Send(wire.Message{Node: wire.Version}); err != nil {
		return nil, err
	}
	m, err := srv.conn.Receive()
	if err == nil && (m.Op != wire.Welcome || m.Host == nil) {
		err = errors.New("that host takes no node apps")
	}
	if err != nil {
		return nil, err
	}
	srv.Host, srv.kind = *m.Host, m.Type
	return srv, nil
}

// Leave tells the host that this program ends on purpose, and is not to be
// started again. Any thread.
func (srv *Server) Leave() {
	_ = srv.conn.SetDeadline(time.Now().Add(time.Second))
	_ = srv.conn.Send(wire.Message{Op: wire.Bye})
	_ = srv.conn.Close()
}

// Serve is the node's control thread, until the host is gone. It returns an
// error only if the host has turned the node away.
func (srv *Server) Serve() error {
	messages := make(chan wire.Message, 256)
	go srv.receive(messages)
	defer srv.release()
	defer func() { _ = srv.conn.Close() }()
	for {
		var ticks <-chan time.Time
		if srv.instance != nil {
			ticks = srv.instance.ticks
		}
		select {
		case <-ticks:
			srv.instance.tick()
		case m, ok := <-messages:
			if !ok {
				return nil
			} else if m.Op == wire.Bye {
				return fmt.Errorf("the host has refused the node: %s", m.Error)
			}
			srv.answer(m)
		}
	}
}

// receive reads the connection until it ends. It makes room for new values itself, so
// that a fader still moves while the control thread is busy with a slow save.
func (srv *Server) receive(messages chan<- wire.Message) {
	defer close(messages)
	for {
		m, err := srv.conn.Receive()
		if err != nil {
			break
		}
		// An Updater has to hear of its values first, which only the control thread may tell it.
		s := srv.siblings[srv.number].Load()
		if m.Op == wire.Update && s != nil && s.Updater == nil {
			s.refillSpares()
			if m.ID == 0 {
				continue
			}
		}
		messages <- m
	}
	if srv.Orphaned != nil {
		srv.Orphaned()
	}
}

func (srv *Server) answer(m wire.Message) {
	reply := wire.Message{Op: wire.Reply, ID: m.ID}
	var err error
	switch {
	case m.Op == wire.Prepare:
		srv.release()
		err = optional.Guard(srv.kind.Name, func() error { return srv.prepare(m, &reply) })
	case m.Op == wire.Release:
		srv.release()
	case srv.instance == nil:
		err = errors.New("the node is not prepared")
	default:
		err = srv.instance.handle(m, &reply)
	}
	if err != nil {
		reply.Error = err.Error()
	}
	if m.ID != 0 {
		_ = srv.conn.Send(reply) // If the host is gone, the reader notices.
	}
}

func (srv *Server) release() {
	if srv.instance != nil {
		srv.instance.close()
		srv.instance = nil
		srv.siblings[srv.number].Store(nil)
	}
}

func (s *instance) handle(m wire.Message, reply *wire.Message) (err error) {
	s.control.Lock()
	defer s.control.Unlock()
	switch {
	case m.Op == wire.Update && len(m.Values) == len(s.kind.Params):
		if s.Updater != nil {
			s.refillSpares()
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
	case s.Plugin != nil:
		return s.handlePlugin(m, reply)
	default:
		return cannot(m.Op)
	}
	return err
}

func cannot(op wire.Op) error { return fmt.Errorf("the node cannot %s", op) }

// Bytes writes out a node's state, which may be nil.
func Bytes(state io.WriterTo) ([]byte, error) {
	var b bytes.Buffer
	if state == nil {
		return nil, nil
	}
	_, err := state.WriteTo(&b)
	return b.Bytes(), err
}
