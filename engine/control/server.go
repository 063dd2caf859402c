package control

import (
	"bufio"
	"encoding/binary"
	"encoding/json"
	"io"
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
	// Command names its subject by ID, and is answered at once.
	Command *session.Command `json:"command,omitempty"`
	Watch   bool             `json:"watch,omitempty"`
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

// A watcher's stream is frames: a kind, a 32-bit length, and that many bytes.
const (
	stateFrame = 'S'
	pulseFrame = 'P'
	endFrame   = 'E' // the engine is ending, and has not crashed
)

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

// watcher keeps only the newest frame of each kind, so that a client which has
// stopped reading costs nothing and holds nobody up.
type watcher struct {
	state, pulse []byte
	wake         chan struct{}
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
			s.stream(conn)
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

func (s *Server) stream(conn net.Conn) {
	w, gone := &watcher{wake: make(chan struct{}, 1)}, make(chan struct{})
	s.mu.Lock()
	s.conns[conn], s.came = w, true
	s.mu.Unlock()
	go func() {
		_, _ = io.Copy(io.Discard, conn)
		close(gone)
	}()
	var frames []byte
	add := func(kind byte, body []byte) {
		if len(body) > 0 {
			frames = append(binary.LittleEndian.AppendUint32(append(frames, kind), uint32(len(body))), body...)
		}
	}
	for {
		select {
		case <-gone:
			_, _ = conn.Write([]byte{endFrame, 0, 0, 0, 0})
			return
		case <-w.wake:
		}
		s.mu.Lock()
		frames = frames[:0]
		add(stateFrame, w.state)
		add(pulseFrame, w.pulse)
		w.state, w.pulse = nil, w.pulse[:0]
		s.mu.Unlock()
		if _, err := conn.Write(frames); err != nil {
			return
		}
	}
}

// Turnover reports whether any watcher has come since the last call, and so
// needs the state, and whether any has gone.
func (s *Server) Turnover() (came, went bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	came, went, s.came, s.went = s.came, s.went, false, false
	return came, went
}

// Watched reports whether any client is watching.
func (s *Server) Watched() (watched bool) {
	s.tell(func(*watcher) { watched = true })
	return watched
}

// Publish sends the state to every watcher. It calls state only if there is one.
func (s *Server) Publish(state func() *State) {
	encoded := sync.OnceValue(func() []byte {
		data, _ := json.Marshal(state()) // It holds nothing that cannot be encoded.
		return data
	})
	s.tell(func(w *watcher) { w.state = encoded() })
}

// Pulse sends a pulse to every watcher, and allocates nothing.
func (s *Server) Pulse(p *Pulse) { s.tell(func(w *watcher) { w.pulse = p.append(w.pulse[:0]) }) }

func (s *Server) tell(fill func(*watcher)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, w := range s.conns {
		if w != nil {
			fill(w)
			select {
			case w.wake <- struct{}{}:
			default:
			}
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
