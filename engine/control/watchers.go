package control

import (
	"encoding/binary"
	"encoding/json"
	"io"
	"net"
	"sync"
)

// A watcher's stream is frames: a kind, a 32-bit length, and that many bytes.
const (
	stateFrame   = 'S'
	changesFrame = 'C' // only for a watcher that has asked for changes
	pulseFrame   = 'P'
	endFrame     = 'E' // the engine is ending, and has not crashed
)

// watcher keeps only the newest state and pulse, so that a client which has
// stopped reading costs nothing and holds nobody up.
type watcher struct {
	state *publication
	pulse []byte
	wake  chan struct{}
}

// publication is one state. The watchers that want all of it share one encoding.
type publication struct {
	state *State // nil if there is only the encoding
	whole func() []byte
}

func encode[T *State | *changes](v T) []byte {
	data, _ := json.Marshal(v) // They hold nothing that cannot be encoded.
	return data
}

func appendFrame(frames []byte, kind byte, body []byte) []byte {
	frames = append(frames, kind)
	frames = binary.LittleEndian.AppendUint32(frames, uint32(len(body)))
	return append(frames, body...)
}

func (s *Server) stream(conn net.Conn, wantsChanges bool) {
	w, gone := &watcher{wake: make(chan struct{}, 1)}, make(chan struct{})
	s.mu.Lock()
	s.conns[conn], s.came = w, true
	s.mu.Unlock()
	go func() {
		_, _ = io.Copy(io.Discard, conn)
		close(gone)
	}()
	var frames, pulse []byte
	var sent *State
	for {
		select {
		case <-gone:
			_, _ = conn.Write(appendFrame(nil, endFrame, nil))
			return
		case <-w.wake:
		}
		s.mu.Lock()
		news := w.state
		w.state = nil
		pulse, w.pulse = w.pulse, pulse[:0]
		s.mu.Unlock()

		frames = frames[:0]
		if news != nil {
			if wantsChanges && sent != nil && news.state != nil {
				frames = appendFrame(frames, changesFrame, encode(changesBetween(sent, news.state)))
			} else {
				frames = appendFrame(frames, stateFrame, news.whole())
			}
			sent = news.state
		}
		if len(pulse) > 0 {
			frames = appendFrame(frames, pulseFrame, pulse)
		}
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
	came, went = s.came, s.went
	s.came, s.went = false, false
	return came, went
}

// Watched reports whether any client is watching.
func (s *Server) Watched() (watched bool) {
	s.tell(func(*watcher) { watched = true })
	return watched
}

// Publish sends the whole state to every watcher. It calls state only if there is one.
func (s *Server) Publish(state func() *State) {
	s.publish(func() *publication {
		data := encode(state())
		return &publication{whole: func() []byte { return data }}
	})
}

// PublishSnapshot is [Server.Publish] for a state that will never be changed, nor will anything
// that it points to. Each watcher's own goroutine then encodes it, or what is new in it.
func (s *Server) PublishSnapshot(state func() *State) {
	s.publish(func() *publication {
		snapshot := state()
		return &publication{snapshot, sync.OnceValue(func() []byte { return encode(snapshot) })}
	})
}

func (s *Server) publish(prepare func() *publication) {
	once := sync.OnceValue(prepare)
	s.tell(func(w *watcher) { w.state = once() })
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
