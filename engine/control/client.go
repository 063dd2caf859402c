package control

import (
	"bufio"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"sync"

	"tutti/internal/platform/socket"
)

// ErrGone means that the engine has ended, or was never there.
var ErrGone = socket.ErrGone

// Client is a connection to an engine. It is safe for concurrent use, and
// carries one request at a time.
type Client struct {
	mu   sync.Mutex
	conn net.Conn
	in   *bufio.Reader
}

// Dial connects to the engine at a path; "" is the user's usual one.
func Dial(path string) (*Client, error) {
	conn, err := socket.Dial(path)
	if err != nil {
		return nil, err
	}
	return &Client{conn: conn, in: bufio.NewReader(conn)}, nil
}

// Do sends a request and returns its result, which most commands leave empty.
func (c *Client) Do(request Request) (json.RawMessage, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if json.NewEncoder(c.conn).Encode(request) != nil {
		return nil, ErrGone
	}
	line, err := c.in.ReadBytes('\n')
	if err != nil {
		return nil, ErrGone
	}
	var r reply
	if err := json.Unmarshal(line, &r); err != nil {
		return nil, fmt.Errorf("that is not a Tutti engine: %w", err)
	}
	if r.Error != "" {
		return nil, errors.New(r.Error)
	}
	return r.Result, nil
}

// Ask sends a request and decodes its result, if it has one.
func Ask[T any](c *Client, request Request) (result T, err error) {
	data, err := c.Do(request)
	if err == nil && data != nil {
		err = json.Unmarshal(data, &result)
	}
	return result, err
}

// Watch takes over the connection, and calls back until it ends. It returns nil
// if the engine has said goodbye.
func (c *Client) Watch(onState func(*State), onPulse func(*Pulse)) error {
	return c.watch(Request{Watch: true}, onState, onPulse)
}

// WatchChanges is [Client.Watch] at a cost that does not grow with the session. The engine
// sends only what has changed, and each state shares the rest with the one before it: an
// unchanged channel is the same pointer. So the caller must not change a state that has
// been handed on to another goroutine.
func (c *Client) WatchChanges(onState func(*State), onPulse func(*Pulse)) error {
	return c.watch(Request{Watch: true, Changes: true}, onState, onPulse)
}

func (c *Client) watch(request Request, onState func(*State), onPulse func(*Pulse)) error {
	if json.NewEncoder(c.conn).Encode(request) != nil {
		return ErrGone
	}
	var state *State
	for {
		var head [5]byte
		if _, err := io.ReadFull(c.in, head[:]); err != nil {
			return ErrGone
		}
		size := int64(binary.LittleEndian.Uint32(head[1:]))
		body, _ := io.ReadAll(io.LimitReader(c.in, size))
		if int64(len(body)) < size {
			return ErrGone
		}
		switch head[0] {
		case endFrame:
			return nil
		case stateFrame:
			state = &State{}
			if err := json.Unmarshal(body, state); err != nil {
				return err
			}
			onState(state)
		case changesFrame:
			var err error
			state, err = applyChanges(state, body)
			if err != nil {
				return err
			}
			onState(state)
		case pulseFrame:
			pulse, err := parsePulse(body)
			if err != nil {
				return err
			}
			onPulse(pulse)
		}
	}
}

// Close hangs up.
func (c *Client) Close() error { return c.conn.Close() }
