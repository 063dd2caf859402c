package patchbay

import (
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"tutti/engine/control"
	"tutti/engine/session"
	"tutti/internal/media/midi"
	"tutti/latencycomp"
	"tutti/nodes"
)

// retryEvery is how often a port is tried that would not open. The system may print an error
// each time.
const retryEvery = 2 * time.Second

// Wants is the ports that are in use. [session.AllPorts] among the inputs is all the hardware.
type Wants struct{ In, Out []string }

// Equal reports whether both have the same ports in the same order.
func (w Wants) Equal(other Wants) bool {
	return slices.Equal(w.In, other.In) && slices.Equal(w.Out, other.Out)
}

func (w Wants) has(name string, output bool) bool {
	if output {
		return slices.Contains(w.Out, name)
	}
	return slices.Contains(w.In, name)
}

// Hub keeps ports open by name. Scan and Drop are for one thread, and Send for
// another.
type Hub struct {
	bay *Bay
	now func() latencycomp.HostTime

	refused map[endpoint]refusal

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
	midi.Connection
	port midi.Port
}

// refusal is a port's failures to open, in a row.
type refusal struct {
	count int
	last  latencycomp.HostTime
}

// NewHub returns a hub with nothing open.
func NewHub(bay *Bay, now func() latencycomp.HostTime) *Hub {
	return &Hub{bay: bay, now: now, open: map[endpoint]openPort{}, refused: map[endpoint]refusal{}}
}

// Scan brings the open ports in line with what is there and in use. It returns all that are
// there, and an error for each that has newly turned out not to open.
func (h *Hub) Scan(systems []midi.System, wants Wants) (list []control.Port, refusals []error) {
	list, wanted := survey(systems, wants)
	h.forget(func(e endpoint, l openPort) bool { return !wanted[e] || !l.Alive() }, true)
	maps.DeleteFunc(h.refused, func(e endpoint, _ refusal) bool { return !wanted[e] })
	for e := range wanted {
		if _, isOpen := h.open[e]; isOpen {
			continue
		}
		if err := h.try(e); err != nil {
			refusals = append(refusals, err)
		}
	}
	return list, refusals
}

// survey lists the ports, and picks those to have open. No other is opened, since on Windows that
// takes it from other programs. A sound server may show the system's devices again, so a name is
// opened only in the first system that has it, and "all" is the first that has hardware.
func survey(systems []midi.System, wants Wants) (list []control.Port, wanted map[endpoint]bool) {
	wanted = map[endpoint]bool{}
	all := wants.has(session.AllPorts, false)
	var hardware midi.System
	for _, system := range systems {
		for _, plug := range system.Plugs() {
			hardwareInput := plug.Hardware && !plug.Output
			if hardwareInput && hardware == nil {
				hardware = system
			}
			port := control.Port{Name: plug.Name, Output: plug.Output}
			first := !slices.Contains(list, port)
			if first {
				list = append(list, port)
			}

			named := first && wants.has(plug.Name, plug.Output)
			if !named && plug.Alias != "" && wants.has(plug.Alias, plug.Output) {
				plug.Name = plug.Alias
				named = true
			}
			if named || plug.Name == midi.VirtualName || all && hardwareInput && hardware == system {
				wanted[endpoint{system, plug}] = true
			}
		}
	}
	return list, wanted
}

// try opens a port. It reports only the second failure in a row, since a port is often listed a
// moment before it is ready.
func (h *Hub) try(e endpoint) error {
	const reportedTry = 2
	before := h.refused[e]
	port, numbered := h.bay.Number(e.plug.Name)
	if !numbered || before.count >= reportedTry && time.Duration(h.now()-before.last) < retryEvery {
		return nil
	}
	connection, err := e.system.Open(e.plug, port)
	if err == nil {
		delete(h.refused, e)
		h.mu.Lock()
		defer h.mu.Unlock()
		h.open[e] = openPort{connection, port}
		return nil
	}
	h.refused[e] = refusal{count: before.count + 1, last: h.now()}
	if before.count+1 != reportedTry {
		return nil
	}
	return fmt.Errorf("the MIDI port %q is busy (%w): close the program that has it, and Tutti will take it", e.plug.Name, err)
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
		if closing {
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
