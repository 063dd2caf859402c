package pipewire

// #include "client.h"
import "C"

import (
	"sync/atomic"
	"unsafe"

	"tutti/engine/internal/driver/backend"
	"tutti/engine/internal/driver/patch"
	"tutti/internal/media/midi"
	"tutti/internal/media/ports"
	"tutti/internal/platform/hostclock"
	"tutti/latencycomp"
	"tutti/nodes"
)

// listener is the engine, and the rate that it takes the graph to have.
type listener struct {
	process backend.Callback
	rate    latencycomp.Rate
}

// cycles is the audio thread's side of the device.
type cycles struct {
	listener  atomic.Pointer[listener] // nil until the device is started
	unplugged atomic.Uint64            // a bit for each MIDI input that has lost a link

	// The audio thread writes these, for any other to read.
	count, xruns        atomic.Int64
	lastBlock, lastRate atomic.Int64

	// Audio thread.
	buffers   [2][ports.Most][]float32
	sequences [midi.MostPorts]container
	cable     *midi.Cable
	clock     C.uint32_t // the one that drove the last cycle
	due       C.uint64_t // the frame on that clock at which the next should begin
}

func (c *cycles) block() int             { return int(c.lastBlock.Load()) }
func (c *cycles) rate() latencycomp.Rate { return latencycomp.Rate(c.lastRate.Load()) }

// markUnplugged has the notes released that came in through a port of Tutti's.
func (c *cycles) markUnplugged(name string) {
	for port := range midi.Port(midi.MostPorts) {
		if name == patch.MIDIName(backend.In, port) {
			c.unplugged.Or(1 << port)
		}
	}
}

//export tuttiPipeWireProcess
func tuttiPipeWireProcess(owner C.uintptr_t, cycle *C.tpw_cycle) {
	c := &deviceOf(owner).cycles
	for side, count := range cycle.count {
		for i := range count {
			c.buffers[side][i] = unsafe.Slice((*float32)(cycle.audio[side][i]), cycle.frames)
		}
	}
	in := c.buffers[backend.In][:cycle.count[backend.In]]
	out := c.buffers[backend.Out][:cycle.count[backend.Out]]
	l := c.listener.Load()
	c.keepTime(cycle, l != nil)
	c.cable.In.Clear()
	c.cable.Out.Clear()
	// At another rate the engine would be out of tune, so it waits to be given a new device.
	if l != nil && l.rate == latencycomp.Rate(cycle.rate) {
		c.receive(cycle)
		l.process(in, out, int(cycle.frames), hostclock.Now(), c.cable)
	} else {
		for _, port := range out {
			clear(port)
		}
	}
	c.transmit(cycle)
}

// keepTime notes the block and the rate. A clock that has run on without Tutti is an xrun.
func (c *cycles) keepTime(cycle *C.tpw_cycle, started bool) {
	steady := cycle.clock == c.clock && int(cycle.frames) == c.block()
	if started && steady && cycle.frame > c.due {
		c.xruns.Add(1)
	}
	c.clock = cycle.clock
	c.due = cycle.frame + C.uint64_t(cycle.frames)
	c.lastBlock.Store(int64(cycle.frames))
	c.lastRate.Store(int64(cycle.rate))
	c.count.Add(1)
}

func bytesOf(buffer C.tpw_bytes) []byte { return unsafe.Slice((*byte)(buffer.data), buffer.size) }

func (c *cycles) receive(cycle *C.tpw_cycle) {
	lastFrame := int32(cycle.frames) - 1
	unplugged := midi.Ports(c.unplugged.Swap(0))
	for port := range midi.Port(midi.MostPorts) {
		readEvents(bytesOf(cycle.midi[backend.In][port]), port, lastFrame, c.cable)
		if unplugged.Has(port) {
			c.cable.In.Add(midi.Event{MIDI: nodes.MIDI{Frame: lastFrame, Status: midi.Unplugged}, Port: port})
		}
	}
}

func (c *cycles) transmit(cycle *C.tpw_cycle) {
	buffers := &cycle.midi[backend.Out]
	for port, buffer := range buffers {
		c.sequences[port] = newContainer(bytesOf(buffer), podSequence, 0, 0)
	}
	writeEvents(&c.sequences, c.cable)
	for port := range buffers {
		buffers[port].size = C.uint32_t(len(c.sequences[port]))
	}
}
