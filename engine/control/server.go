package control

import (
	"bufio"
	"encoding/json"
	"net"
	"sync"
	"time"

	"tutti/engine/session"
	"tutti/internal/platform/socket"
)

// Request is one line from a client. It sets one of the first four fields.
type Request struct {
	// Words is a command as typed. The reply waits until it is audible.
	Words []string `json:"words,omitempty"`
	// Command names its subject by ID, and is answered without waiting to be heard.
	Command *session.Command `json:"command,omitempty"`
	Watch   bool             `json:"watch,omitempty"`
	// Changes, with Watch, asks for only what has changed, once there has been a whole state.
	Changes bool `json:"changes,omitempty"`
	// Node, the newest version of the node protocol that the client speaks, hands
	// the connection over to that protocol.
	Node int `json:"node,omitempty"`
	// Dir is the folder that the file named by save, open or import is in.
	Dir string `json:"dir,omitempty"`
}

type reply struct {
	Error  string          `json:"error,omitempty"`
	Result json.RawMessage `json:"result,omitempty"`
}

const longestRequest = 1 << 20

// Server is the engine's end of the channel.
type Server struct {
	// Welcome, if set before Serve, takes over the connection of a node app.
	Welcome func(net.Conn)

	listener  net.Listener
	withdrawn chan struct{}
	serving   sync.WaitGroup

	mu         sync.Mutex
	conns      map[net.Conn]*watcher // nil for a client that only asks
	came, went bool                  // watchers
	closed     bool
}

// Listen opens the channel at a path; "" is the user's usual one.
func Listen(path string) (*Server, error) {
	listener, err := socket.Listen(path)
	if err != nil {
		return nil, err
	}
	return &Server{listener: listener, withdrawn: make(chan struct{}), conns: map[net.Conn]*watcher{}}, nil
}

// Unlisted returns a server that no client can reach, and that need not Serve.
func Unlisted() *Server { return &Server{} }

// Serve answers requests, each client on a goroutine of its own, until Close.
func (s *Server) Serve(handle func(Request) (json.RawMessage, error)) {
	for {
		conn, err := s.listener.Accept()
		s.mu.Lock()
		closed := s.closed
		if err == nil && !closed {
			s.conns[conn] = nil
			s.serving.Go(func() { s.converse(conn, handle) })
		} else if err == nil {
			_ = conn.Close()
		}
		s.mu.Unlock()
		if closed {
			return
		}
		if err != nil {
			time.Sleep(100 * time.Millisecond) // Out of descriptors, for now.
		}
	}
}

func (s *Server) converse(conn net.Conn, handle func(Request) (json.RawMessage, error)) {
	part := func() { _ = conn.Close() }
	defer func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.went = s.went || s.conns[conn] != nil
		delete(s.conns, conn)
		part()
	}()
	lines, out := bufio.NewScanner(conn), json.NewEncoder(conn)
	lines.Buffer(nil, longestRequest)
	for lines.Scan() {
		var request Request
		var r reply
		err := json.Unmarshal(lines.Bytes(), &request)
		if err == nil && request.Watch {
			s.stream(conn, request.Changes)
			return
		}
		if err == nil && request.Node > 0 && s.Welcome != nil {
			part = func() { go s.Welcome(conn) }
			return
		}
		if err == nil {
			r.Result, err = handle(request)
		}
		if err != nil {
			r = reply{Error: err.Error()}
		}
		if out.Encode(r) != nil {
			return
		}
	}
}

// Close removes the channel, and gives replies that are under way a moment.
func (s *Server) Close() error {
	s.mu.Lock()
	if s.closed || s.listener == nil {
		s.mu.Unlock()
		return nil
	}
	s.closed = true
	for conn := range s.conns {
		_ = conn.SetReadDeadline(time.Now())
		_ = conn.SetWriteDeadline(time.Now().Add(time.Second))
	}
	s.mu.Unlock()
	err := s.listener.Close()
	close(s.withdrawn)
	s.serving.Wait()
	return err
}

// Withdrawn is closed once [Server.Close] has freed the path for another server.
func (s *Server) Withdrawn() <-chan struct{} { return s.withdrawn }
