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
	if C.tj_open_midi(j.handle, c.side, c.port, other) == 0 {
		return nil, errors.New("JACK would not connect the port")
	}
	return c, nil
}

func (c midiConnection) Alive() bool {
	return midi.Port(c.port) == midi.Virtual || C.tj_midi_connected(c.owner.handle, c.side, c.port) > 0
}

func (c midiConnection) Close() {
	c.owner.requestMu.Lock()
	defer c.owner.requestMu.Unlock()
	C.tj_close_midi(c.owner.handle, c.side, c.port)
}

// receive and transmit are for the audio thread.
func (j *client) receive(cycle *C.tj_cycle) {
	j.cable.In.Clear()
	j.cable.Out.Clear()
	for i := range cycle.events[C.TJ_IN] {
		e := &cycle.event[C.TJ_IN][i]
		port, frame := midi.Port(e.port), int32(e.frame)
		if e.size == 0 {
			j.cable.In.Add(midi.Event{MIDI: nodes.MIDI{Frame: frame, Status: midi.Unplugged}, Port: port})
		} else {
			j.cable.Receive(port, frame, unsafe.Slice((*byte)(e.data), e.size))
		}
	}
}

func (j *client) transmit(cycle *C.tj_cycle) {
	// Three bytes are kept for each event, so that long messages crowd out no note-off.
	const forLongMessages = C.TJ_MOST_BYTES - 3*C.TJ_MOST_EVENTS
	bytes := unsafe.Slice((*byte)(&cycle.bytes[0]), len(cycle.bytes))
	count, used := 0, 0
	for _, e := range j.cable.Out[:min(len(j.cable.Out), C.TJ_MOST_EVENTS)] {
		data := j.cable.Bytes(e)
		if data == nil || len(data) > 3 && used+len(data) > forLongMessages {
			continue
		}
		cycle.event[C.TJ_OUT][count] = C.tj_event{
			frame: C.uint32_t(e.Frame), port: C.uint32_t(e.Port), size: C.uint32_t(len(data)), data: &cycle.bytes[used],
		}
		used += copy(bytes[used:], data)
		count++
	}
	cycle.events[C.TJ_OUT] = C.int(count)
}
