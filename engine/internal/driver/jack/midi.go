package jack

/*
#include <stdlib.h>
#include "jack.h"
*/
import "C"

import (
	"errors"
	"slices"
	"unsafe"

	"tutti/internal/media/midi"
	"tutti/nodes"
)

// On JACK, MIDI travels in the cycle with the audio, and keeps its frames. Each
// other port that is used gets one of Tutti's to itself, so that a message's
// source is known.

func (j *client) MIDI() midi.System { return j }

func (j *client) Plugs() (plugs []midi.Plug) {
	for side := range C.int(2) {
		plugs = append(plugs, midi.Plug{Name: midi.VirtualName, Output: side == C.TJ_OUT})
		hardware := j.list(side, 1, 1)
		for _, name := range j.list(side, 1, 0) {
			plugs = append(plugs, midi.Plug{Name: name, Address: name, Output: side == C.TJ_OUT, Hardware: slices.Contains(hardware, name)})
		}
	}
	return plugs
}

type midiConnection struct {
	owner      *client
	side, port C.int
	failed     bool
}

func (j *client) Open(plug midi.Plug, port midi.Port) (midi.Connection, error) {
	c := midiConnection{owner: j, side: C.TJ_IN, port: C.int(port)}
	if plug.Output {
		c.side = C.TJ_OUT
	}
	other := C.CString(plug.Address)
	defer C.free(unsafe.Pointer(other))
	j.requestMu.Lock()
	defer j.requestMu.Unlock()
	c.failed = C.tj_open_midi(j.handle, c.side, c.port, other) == 0
	if c.failed {
		// A port is listed before its client is ready. The connection is returned all
		// the same: it is not alive, so the next scan tries again.
		return c, errors.New("JACK would not connect the port")
	}
	return c, nil
}

func (c midiConnection) Alive() bool {
	return !c.failed && (midi.Port(c.port) == midi.Virtual || C.tj_midi_connected(c.owner.handle, c.side, c.port) > 0)
}

func (c midiConnection) Close() {
	if !c.failed {
		c.owner.requestMu.Lock()
		defer c.owner.requestMu.Unlock()
		C.tj_close_midi(c.owner.handle, c.side, c.port)
	}
}

// receive and transmit are for the audio thread.
func (j *client) receive(cycle *C.tj_cycle) {
	j.cable.In.Clear()
	j.cable.Out.Clear()
	for i := range cycle.events[C.TJ_IN] {
		e := &cycle.event[C.TJ_IN][i]
		m, ok := midi.Receive(unsafe.Slice((*byte)(&e.data[0]), e.size))
		if e.size == 0 {
			m, ok = nodes.MIDI{Status: midi.Unplugged}, true
		}
		if ok {
			m.Frame = int32(e.frame)
			j.cable.In.Add(midi.Event{MIDI: m, Port: midi.Port(e.port)})
		}
	}
}

func (j *client) transmit(cycle *C.tj_cycle) {
	cycle.events[C.TJ_OUT] = C.int(min(len(j.cable.Out), C.TJ_MOST_EVENTS))
	for i, e := range j.cable.Out[:cycle.events[C.TJ_OUT]] {
		cycle.event[C.TJ_OUT][i] = C.tj_event{
			frame: C.uint32_t(e.Frame), port: C.uint8_t(e.Port), size: C.uint8_t(midi.Size(e.Status)),
			data: [6]C.uint8_t{C.uint8_t(e.Status), C.uint8_t(e.Data1), C.uint8_t(e.Data2)},
		}
	}
}
