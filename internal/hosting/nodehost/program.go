package nodehost

import (
	"context"
	"errors"
	"net"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"tutti/internal/hosting/wire"
	"tutti/internal/platform/suggest"
	"tutti/nodes"
)

// startLimit is how long a program gets to introduce itself, and again to prepare.
const startLimit = 20 * time.Second

// A program that is busy may leave its messages unread. From longBacklog on, a message
// replaces those that it outdates, and from longestBacklog on, the others are dropped.
const (
	longBacklog    = 64
	longestBacklog = 4096
)

var (
	errGone = errors.New("it crashed")
	errSlow = errors.New("it did not answer in time")
)

// program is what runs at the other end of a connection. Nothing that it does, or
// fails to do, makes a sender wait.
type program struct {
	conn     *wire.Conn
	kind     *nodes.Type    // its type, as it describes that itself
	features []wire.Feature // the additions to the protocol that it has named
	command  []string       // starts it again after a crash
	launched bool           // this host has started it, and not the user
	group    *group         // nil unless other nodes share the process
	// end returns once the program is gone, with how it ended, if that is known.
	end func(grace time.Duration) string

	queued chan struct{} // wakes the writer when the outbox has grown
	gone   chan struct{} // closed when the connection has ended
	left   atomic.Bool   // it said goodbye, and so is not to be restarted

	mu       sync.Mutex
	outbox   []wire.Message // what the connection has had no room for yet
	lastID   int
	waiting  map[int]chan wire.Message
	listener func(wire.Message)
}

// welcome answers a node's first line, and reads its description.
// A child of Tutti's own is told its type, which
// spares it loading a plugin twice.
func welcome(conn *wire.Conn, host nodes.Host, known *nodes.Type) (*program, error) {
	_ = conn.SetDeadline(time.Now().Add(startLimit))
	if err := conn.Send(wire.Message{Op: wire.Welcome, Node: wire.Version, Features: wire.Features(), Host: &host, Type: known}); err != nil {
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
		conn: conn, kind: m.Type, features: m.Features, command: m.Command,
		queued: make(chan struct{}, 1), gone: make(chan struct{}), waiting: map[int]chan wire.Message{},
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
		reply, listener := p.waiting[m.ID], p.listener
		delete(p.waiting, m.ID)
		p.mu.Unlock()
		if m.Op == wire.Reply && reply != nil {
			reply <- m
		} else if listener != nil {
			listener(m)
		}
	}
}

func (p *program) write() {
	for {
		select {
		case <-p.gone:
			return
		case <-p.queued:
		}
		p.mu.Lock()
		batch := p.outbox
		p.outbox = nil
		p.mu.Unlock()
		for _, m := range batch {
			_ = p.conn.Send(m) // If it is gone, the reader notices.
		}
	}
}

// listen sets who gets the messages that answer nothing.
func (p *program) listen(listener func(wire.Message)) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.listener = listener
}

// send queues a message, and never waits for the connection.
func (p *program) send(m wire.Message) {
	p.mu.Lock()
	defer p.mu.Unlock()
	onlyLatestCounts := m.Op == wire.Update || m.Op == wire.Peers || m.Op == wire.View
	if onlyLatestCounts && len(p.outbox) >= longBacklog {
		p.outbox = slices.DeleteFunc(p.outbox, func(old wire.Message) bool { return old.Op == m.Op })
	} else if len(p.outbox) >= longestBacklog {
		return
	}
	p.outbox = append(p.outbox, m)
	select {
	case p.queued <- struct{}{}:
	default:
	}
}

// expect returns a new ID, and the channel on which the reply to it will come.
func (p *program) expect() (int, <-chan wire.Message) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.lastID++
	reply := make(chan wire.Message, 1)
	p.waiting[p.lastID] = reply
	return p.lastID, reply
}

func (p *program) forget(id int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	delete(p.waiting, id)
}

// call waits for a reply until ctx ends, or until hopeless returns true. That is
// polled, since the audio thread notes failures and can wake nobody.
func (p *program) call(ctx context.Context, m wire.Message, hopeless func() bool) (wire.Message, error) {
	id, replies := p.expect()
	defer p.forget(id)
	m.ID = id
	p.send(m)
	poll := time.NewTicker(10 * time.Millisecond)
	defer poll.Stop()
	for {
		// A program's last reply counts even though it has gone since.
		gone, givenUp := p.isGone(), hopeless() || ctx.Err() != nil
		switch {
		case len(replies) > 0:
			return outcome(<-replies)
		case gone:
			return wire.Message{}, errGone
		case givenUp:
			return wire.Message{}, errSlow
		}
		select {
		case reply := <-replies:
			return outcome(reply)
		case <-p.gone:
		case <-ctx.Done():
		case <-poll.C:
		}
	}
}

func outcome(reply wire.Message) (wire.Message, error) {
	if reply.Error != "" {
		return reply, errors.New(clip(reply.Error))
	}
	return reply, nil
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
