package patchbay

import (
	"slices"
	"sync"
	"time"

	"tutti/engine/control"
	"tutti/internal/media/midi"
	"tutti/latencycomp"
	"tutti/nodes"
)

// Wants is the ports that a session names.
type Wants struct{ In, Out []string }

// Hub keeps ports open by name. Scan and Drop are for one thread, and Send for
// another.
type Hub struct {
	bay *Bay
	now func() latencycomp.HostTime

	mu    sync.Mutex // guards links against Send
	links map[socket]link
}

type socket struct {
	system midi.System
	plug   midi.Plug
}

type link struct {
	midi.Connection // nil if it would not open
	port            midi.Port
}

// NewHub returns a hub with nothing open.
func NewHub(bay *Bay, now func() latencycomp.HostTime) *Hub {
	return &Hub{bay: bay, now: now, links: map[socket]link{}}
}

// Scan brings the open ports in line with what is there, and returns that.
// Every hardware input is opened, so that MIDI learn hears it; but only those of
// the first system that has any, since JACK may show the same devices again.
func (h *Hub) Scan(systems []midi.System, wants Wants) (list []control.Port) {
	wanted, hardware := map[socket]bool{}, midi.System(nil)
	for _, system := range systems {
		for _, plug := range system.Plugs() {
			if plug.Hardware && !plug.Output && hardware == nil {
				hardware = system
			}
			named := slices.Contains(map[bool][]string{false: wants.In, true: wants.Out}[plug.Output], plug.Name)
			wanted[socket{system, plug}] = named || plug.Name == midi.VirtualName || plug.Hardware && !plug.Output && hardware == system
			if port := (control.Port{Name: plug.Name, Output: plug.Output}); !slices.Contains(list, port) {
				list = append(list, port)
			}
		}
	}
	h.unlink(func(s socket, l link) bool { return !wanted[s] || l.Connection != nil && !l.Alive() }, true)
	for s, want := range wanted {
		if _, open := h.links[s]; !want || open {
			continue
		}
		if port, ok := h.bay.Number(s.plug.Name); ok {
			// One that fails is not tried again until it has been away.
			connection, _ := s.system.Open(s.plug, port)
			h.mu.Lock()
			h.links[s] = link{connection, port}
			h.mu.Unlock()
		}
	}
	return list
}

// Drop forgets a system that is about to close with all its ports.
func (h *Hub) Drop(system midi.System) {
	h.unlink(func(s socket, _ link) bool { return s.system == system }, false)
}

// Close closes every port.
func (h *Hub) Close() { h.unlink(func(socket, link) bool { return true }, true) }

func (h *Hub) unlink(gone func(socket, link) bool, closing bool) {
	for s, l := range h.links {
		if !gone(s, l) {
			continue
		}
		h.mu.Lock()
		delete(h.links, s)
		h.mu.Unlock()
		if l.Connection != nil && closing {
			l.Close()
		}
		if !s.plug.Output { // After the close, so that nothing follows it.
			h.bay.Arrive(Timed{Event: midi.Event{MIDI: nodes.MIDI{Status: midi.Unplugged}, Port: l.port}, Time: h.now(), Live: true})
		}
	}
}

// Send sends what is due, and returns how long it is until the next, if any.
func (h *Hub) Send() (wait time.Duration, more bool) {
	h.mu.Lock()
	defer h.mu.Unlock()
	queue := h.bay.Departures
	for d := queue.Front(); d != nil; d = queue.Front() {
		if wait = time.Duration(d.Time - h.now()); wait > 0 {
			return wait, true
		}
		for s, l := range h.links {
			if sender, ok := l.Connection.(midi.Sender); ok && s.plug.Output && l.port == d.Port {
				_ = sender.Send([]byte{d.Status, d.Data1, d.Data2}[:midi.Size(d.Status)]) // A scan finds out if it is gone.
			}
		}
		queue.Pop()
	}
	return 0, false
}
