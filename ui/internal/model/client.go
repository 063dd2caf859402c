package model

import (
	"encoding/json"
	"sync"
	"time"

	"tutti/engine/control"
	"tutti/engine/session"
)

// slowHeadStart is the longest that a slow command waits for the answer to the one
// before it. The engine takes a command at once, even if it answers much later, so
// by then their order is settled, and a plugin that never loads holds nothing up.
const slowHeadStart = 250 * time.Millisecond

// request is a command on its way to the engine.
type request struct {
	cmd  session.Command
	lane lane
	// done gets the answer, on any thread. It is not called for a value of a drag
	// that a newer one has replaced.
	done func(json.RawMessage, error)
}

// replaces reports whether r is a newer value from the same drag of the same control.
func (r request) replaces(old request) bool {
	a, b := r.cmd, old.cmd
	return a.Verb == "set" && b.Verb == "set" && a.Gesture != 0 && a.Gesture == b.Gesture &&
		a.Subject == b.Subject && a.Arg(0) == b.Arg(0)
}

// engineClient sends commands to one engine, and never makes its caller wait.
type engineClient struct {
	socket    string
	headStart time.Duration

	mu    sync.Mutex
	queue []request
	// draining is true while a goroutine runs drain.
	draining bool
	// quick is the quick lane's connection, or nil before its first command.
	quick  *control.Client
	closed bool

	// slowTurn is closed when the next slow command may start. Only drain uses it.
	slowTurn chan struct{}
}

func newEngineClient(socket string) *engineClient {
	c := &engineClient{socket: socket, headStart: slowHeadStart, slowTurn: make(chan struct{})}
	close(c.slowTurn)
	return c
}

// send queues a request. Of a drag that outruns the engine, only the newest value
// of each control waits.
func (c *engineClient) send(r request) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for i, old := range c.queue {
		if r.replaces(old) {
			c.queue[i] = r
			return
		}
	}
	c.queue = append(c.queue, r)
	if !c.draining {
		c.draining = true
		go c.drain()
	}
}

// next takes the oldest request from the queue. If there is none, drain must end.
func (c *engineClient) next() (r request, ok bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(c.queue) == 0 {
		c.draining = false
		return r, false
	}
	r = c.queue[0]
	c.queue = c.queue[1:]
	return r, true
}

func (c *engineClient) drain() {
	for {
		r, ok := c.next()
		if !ok {
			return
		}
		switch r.lane {
		case quickLane:
			r.done(c.doQuick(r.cmd))
		case queryLane:
			go func() { r.done(c.doAlone(r.cmd)) }()
		case slowLane:
			c.startSlow(r)
		}
	}
}

func (c *engineClient) startSlow(r request) {
	myTurn, nextTurn := c.slowTurn, make(chan struct{})
	c.slowTurn = nextTurn
	go func() {
		<-myTurn
		passTurn := sync.OnceFunc(func() { close(nextTurn) })
		timer := time.AfterFunc(c.headStart, passTurn)
		result, err := c.doAlone(r.cmd)
		timer.Stop()
		passTurn()
		r.done(result, err)
	}()
}

// doQuick runs a command on the shared connection, and waits. Only drain calls it.
func (c *engineClient) doQuick(cmd session.Command) (json.RawMessage, error) {
	c.mu.Lock()
	conn := c.quick
	c.mu.Unlock()
	if conn == nil {
		var err error
		conn, err = c.dial()
		if err != nil {
			return nil, err
		}
		c.mu.Lock()
		c.quick = conn
		c.mu.Unlock()
	}
	return conn.Do(control.Request{Command: &cmd})
}

// doAlone runs a command on a connection of its own, and waits.
func (c *engineClient) doAlone(cmd session.Command) (json.RawMessage, error) {
	conn, err := c.dial()
	if err != nil {
		return nil, err
	}
	defer func() { _ = conn.Close() }()
	return conn.Do(control.Request{Command: &cmd})
}

func (c *engineClient) dial() (*control.Client, error) {
	c.mu.Lock()
	closed := c.closed
	c.mu.Unlock()
	if closed {
		return nil, control.ErrGone
	}
	return control.Dial(c.socket)
}

// close fails the commands that still wait, since their IDs would mean something
// else to the next engine.
func (c *engineClient) close() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.closed = true
	if c.quick != nil {
		_ = c.quick.Close()
	}
}
