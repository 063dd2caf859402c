package nodehost

import (
	"errors"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"tutti/internal/hosting/wire"
	"tutti/internal/platform/suggest"
	"tutti/nodes"
)

// startLimit is how long a program gets to introduce itself, and again to prepare.
const startLimit = 20 * time.Second

var (
	errGone = errors.New("it crashed")
	errSlow = errors.New("it did not answer in time")
)

// program is a program at the other end of a connection. Nothing that it does, or
// fails to do, makes a sender wait.
type program struct {
	conn     *wire.Conn
	kind     *nodes.Type // as it describes itself
	command  []string    // that starts it again
	launched bool        // by this host
	group    *group      // if other nodes share the program
	// end returns once the program is gone, with how it ended, if that is known.
	end func(grace time.Duration) string

	out  chan wire.Message
	gone chan struct{}
	left atomic.Bool // it said goodbye

	mu      sync.Mutex
	lastID  int
	waiting map[int]chan wire.Message
	listen  func(wire.Message)
}

// welcome goes on from a node's first line. A child of Tutti's own is told its type, which
// spares it loading a plugin twice.
func welcome(conn *wire.Conn, host nodes.Host, known *nodes.Type) (*program, error) {
	_ = conn.SetDeadline(time.Now().Add(startLimit))
	if err := conn.Send(wire.Message{Op: wire.Welcome, Node: wire.Version, Host: &host, Type: known}); err != nil {
		return nil, err
	}
	m, err := conn.Receive()
	switch timeout, _ := errors.AsType[net.Error](err); {
	case timeout != nil && timeout.Timeout():
		return nil, errSlow
	case err != nil:
		return nil, err
	case m.Error != "":
		return nil, errors.New(clip(m.Error))
	case m.Op != wire.Describe || m.Type == nil:
		return nil, errors.New("it did not describe itself")
	}
	_ = conn.SetDeadline(time.Time{})
	p := &program{
		conn: conn, kind: m.Type, command: m.Command,
		out: make(chan wire.Message, 256), gone: make(chan struct{}), waiting: map[int]chan wire.Message{},
	}
	go p.read()
	go p.write()
	return p, nil
}

func (p *program) read() {
	defer close(p.gone)
	for {
		m, err := p.conn.Receive()
		if err != nil || m.Op == wire.Bye {
			p.left.Store(err == nil)
			_ = p.conn.Close()
			return
		}
		p.mu.Lock()
		reply, listen := p.waiting[m.ID], p.listen
		delete(p.waiting, m.ID)
		p.mu.Unlock()
		if m.Op == wire.Reply && reply != nil {
			reply <- m
		} else if listen != nil {
			listen(m)
		}
	}
}

func (p *program) write() {
	for {
		select {
		case <-p.gone:
			return
		case m := <-p.out:
			_ = p.conn.Send(m) // If it is gone, the reader notices.
		}
	}
}

// hear sets who gets the messages that answer nothing.
func (p *program) hear(listen func(wire.Message)) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.listen = listen
}

// send drops the message if the program has left hundreds unread.
func (p *program) send(m wire.Message) {
	select {
	case p.out <- m:
	default:
	}
}

// call waits for a reply until a limit, or until hopeless, if set, returns true.
func (p *program) call(m wire.Message, limit time.Duration, hopeless func() bool) (wire.Message, error) {
	reply := make(chan wire.Message, 1)
	p.mu.Lock()
	p.lastID++
	m.ID, p.waiting[p.lastID] = p.lastID, reply
	p.mu.Unlock()
	defer func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		delete(p.waiting, m.ID)
	}()
	p.send(m)
	for start := time.Now(); time.Since(start) < limit && (hopeless == nil || !hopeless()); {
		select {
		case answer := <-reply:
			if answer.Error != "" {
				return answer, errors.New(clip(answer.Error))
			}
			return answer, nil
		case <-p.gone:
			return wire.Message{}, errGone
		case <-time.After(10 * time.Millisecond):
		}
	}
	return wire.Message{}, errSlow
}

func (p *program) isGone() bool {
	select {
	case <-p.gone:
		return true
	default:
		return false
	}
}

// clip makes a program's words fit for a line of the window.
func clip(text string) string { return suggest.Line(text, 300) }
