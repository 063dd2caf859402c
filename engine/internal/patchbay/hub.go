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

func (w Wants) has(plug midi.Plug) bool {
	if plug.Output {
		return slices.Contains(w.Out, plug.Name)
	}
	return slices.Contains(w.In, plug.Name)
}

// Hub keeps ports open by name. Scan and Drop are for one thread, and Send for
// another.
type Hub struct {
	bay *Bay
	now func() latencycomp.HostTime

	mu   sync.Mutex // guards open against Send
	open map[endpoint]openPort
	room midi.Room // for the message that is being sent
}

// endpoint is one port of one system.
type endpoint struct {
	system midi.System
	plug   midi.Plug
}

type openPort struct {
	midi.Connection // nil if it would not open
	port            midi.Port
}

// NewHub returns a hub with nothing open.
func NewHub(bay *Bay, now func() latencycomp.HostTime) *Hub {
	return &Hub{bay: bay, now: now, open: map[endpoint]openPort{}}
}

// Scan brings the open ports in line with what is there, and returns that.
// Every hardware input is opened, so that MIDI learn hears it; but only those of
// the first system that has any, since JACK may show the same devices again.
func (h *Hub) Scan(systems []midi.System, wants Wants) (list []control.Port) {
	wanted := map[endpoint]bool{}
	var hardware midi.System // the first that has a hardware input
	for _, system := range systems {
		for _, plug := range system.Plugs() {
			hardwareInput := plug.Hardware && !plug.Output
			if hardwareInput && hardware == nil {
				hardware = system
			}

			wanted[endpoint{system, plug}] = wants.has(plug) || plug.Name == midi.VirtualName || hardwareInput && hardware == system
			if port := (control.Port{Name: plug.Name, Output: plug.Output}); !slices.Contains(list, port) {
				list = append(list, port)
			}
		}
	}
	h.forget(func(s endpoint, l openPort) bool { return !wanted[s] || l.Connection != nil && !l.Alive() }, true)
	for s, want := range wanted {
		if _, isOpen := h.open[s]; !want || isOpen {
			continue
		}
		if port, ok := h.bay.Number(s.plug.Name); ok {
			// One that fails is not tried again until it has been away.
			connection, _ := s.system.Open(s.plug, port)
			h.mu.Lock()
			h.open[s] = openPort{connection, port}
			h.mu.Unlock()
		}
	}
	return list
}

// Drop forgets a system that is about to close with all its ports.
func (h *Hub) Drop(system midi.System) {
	h.forget(func(s endpoint, _ openPort) bool { return s.system == system }, false)
}

// Close closes every port.
func (h *Hub) Close() { h.forget(func(endpoint, openPort) bool { return true }, true) }

// forget drops the ports that are gone, and has the notes of each input released.
func (h *Hub) forget(gone func(endpoint, openPort) bool, closing bool) {
	for s, l := range h.open {
		if !gone(s, l) {
			continue
		}
		h.mu.Lock()
		delete(h.open, s)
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
		wait = time.Duration(d.Time - h.now())
		if wait > 0 {
			return wait, true
		}
		data := d.Bytes(&h.room)
		for s, l := range h.open {
			if sender, ok := l.Connection.(midi.Sender); ok && data != nil && s.plug.Output && l.port == d.Port {
				_ = sender.Send(data) // A scan finds out if it is gone.
			}
		}
		queue.Pop()
	}
	return 0, false
}
