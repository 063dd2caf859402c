// Package jack is the JACK back end. It loads libjack at run time, so that Tutti
// starts without it.
package jack

/*
#cgo linux LDFLAGS: -ldl
#include <stdlib.h>
#include "jack.h"
*/
import "C"

import (
	"cmp"
	"errors"
	"runtime/cgo"
	"strings"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"

	"tutti/engine/control"
	"tutti/engine/internal/driver/backend"
	"tutti/engine/internal/driver/patch"
	"tutti/internal/media/midi"
	"tutti/internal/media/ports"
	"tutti/internal/platform/hostclock"
	"tutti/internal/platform/identity"
	"tutti/latencycomp"
)

// Name is what a user chooses this back end by.
const Name = "jack"

var libraryLoaded = sync.OnceValue(func() bool { return C.tj_load() != 0 })

// client is a JACK client. The engine runs inside its process callback, on the
// server's own buffers, so it adds no block.
type client struct {
	*patch.Keeper
	handle  *C.tj_client
	self    cgo.Handle
	process backend.Callback
	buffers [2][ports.Most][]float32
	cable   *midi.Cable

	uses    atomic.Pointer[ports.Uses]
	latency [2]atomic.Int64 // frames of latency beyond the inputs, and beyond the outputs

	// A request to the server can take a cycle or more, so the keeper's goroutine makes those
	// that new uses need. These are the last for which it has.
	served *ports.Uses

	firstClients []string // those that had physical ports at the start
	departuresMu sync.Mutex
	departures   map[string]uint64 // how often a port of each name has gone

	// libjack has one socket for all requests, and two at once mix up their answers.
	requestMu sync.Mutex
}

// IsPipeWire reports whether libjack is PipeWire's, as under pw-jack. No jackd can be reached then.
func IsPipeWire() bool { return libraryLoaded() && C.tj_is_pipewire() != 0 }

// Open connects to a running server, which decides the rate and the block.
func Open(a control.Audio, before backend.Memory) (backend.Device, error) {
	j, err := connect()
	if err != nil {
		return nil, err
	}
	if err := j.choose(a, before); err != nil {
		j.Close()
		return nil, err
	}
	return j, nil
}

func connect() (*client, error) {
	if !libraryLoaded() {
		return nil, errors.New("libjack is not installed")
	}
	name := C.CString(strings.ToLower(identity.Name))
	defer C.free(unsafe.Pointer(name))
	j := &client{handle: C.tj_open(name), cable: midi.NewCable(), departures: map[string]uint64{}}
	if j.handle == nil {
		return nil, errors.New("no server is running")
	}
	j.Keeper = patch.NewKeeper(wiring{j})
	j.self = cgo.NewHandle(j)
	j.uses.Store(&ports.Uses{})
	return j, nil
}

// List returns the server's physical ports.
func List() (inputs, outputs []string, err error) {
	j, err := connect()
	if err != nil {
		return nil, nil, err
	}
	defer j.Close()
	return j.physical(C.TJ_IN), j.physical(C.TJ_OUT), nil
}

// list names the ports of other clients that a side could be connected to. The last two
// arguments are C booleans: MIDI ports instead of audio, and physical ports only.
func (j *client) list(side, midi, physical C.int) []string {
	return j.others(C.tj_list(j.handle, side, midi, physical))
}

// others frees a list of ports, and returns those that are not Tutti's.
func (j *client) others(list **C.char) (names []string) {
	if list == nil {
		return nil
	}
	defer C.tj_free(list)
	for name := list; *name != nil; name = (**C.char)(unsafe.Add(unsafe.Pointer(name), unsafe.Sizeof(*name))) {
		if C.tj_is_own_port(j.handle, *name) == 0 {
			names = append(names, C.GoString(*name))
		}
	}
	return names
}

func (j *client) physical(side C.int) []string { return j.list(side, 0, 1) }

// grow registers ports until a side has that many, or the server has no more.
func (j *client) grow(side C.int, count int) {
	for have := int(C.tj_get_state(j.handle).count[side]); have < count; have++ {
		if C.tj_add_port(j.handle, side) == 0 {
			return
		}
	}
}

func (j *client) Start(process backend.Callback) error {
	j.process = process
	for side, card := range j.Memory().Cards {
		j.grow(C.int(side), max(2, len(card.Ports)))
	}
	if C.tj_start(j.handle, C.uintptr_t(j.self)) == 0 {
		return errors.New("jack: the server would not start the client")
	}
	for _, side := range backend.Sides {
		// The virtual MIDI ports are there from the start, so that a user can patch them.
		_, _ = j.Open(midi.Plug{Output: side == backend.Out}, midi.Virtual)
	}
	j.Tend(time.Now())
	j.served = j.uses.Load()
	for _, side := range backend.Sides {
		j.readLatency(side, j.served)
	}
	j.Keeper.Start(j.followUses)
	return nil
}

// followUses adds the ports that the session names, and has the server ask for their latencies.
func (j *client) followUses() {
	uses := j.uses.Load()
	if uses == j.served {
		return
	}
	j.served = uses
	j.requestMu.Lock()
	defer j.requestMu.Unlock()
	j.grow(C.TJ_IN, ports.Needed(&uses.In))
	j.grow(C.TJ_OUT, ports.Needed(&uses.Out))
	C.tj_recompute(j.handle)
}

//export tuttiJackProcess
func tuttiJackProcess(owner C.uintptr_t, cycle *C.tj_cycle) {
	j, _ := cgo.Handle(owner).Value().(*client)
	for side, count := range cycle.count {
		for i := range count {
			j.buffers[side][i] = unsafe.Slice((*float32)(cycle.buffer[side][i]), cycle.frames)
		}
	}
	j.receive(cycle)
	j.process(j.buffers[C.TJ_IN][:cycle.count[C.TJ_IN]], j.buffers[C.TJ_OUT][:cycle.count[C.TJ_OUT]], int(cycle.frames), hostclock.Now(), j.cable)
	j.transmit(cycle)
}

// tuttiJackLatency passes ranges through Tutti in one direction. For capture,
// it reads the inputs' ranges, and gives each output those plus the graph's
// share on the way to it. Playback is the mirror image.
//
//export tuttiJackLatency
func tuttiJackLatency(owner C.uintptr_t, mode C.int) {
	j, _ := cgo.Handle(owner).Value().(*client)
	uses := j.uses.Load()
	side := backend.Side(mode)
	far := side.Opposite()
	for port, r := range patch.Through(j.usesOf(uses, far), j.readLatency(side, uses)) {
		C.tj_publish_latency(j.handle, C.int(far), C.int(port), C.tj_range{C.uint32_t(r.Min), C.uint32_t(r.Max)})
	}
}

// usesOf returns how the ports that a side has are used.
func (j *client) usesOf(uses *ports.Uses, side backend.Side) []ports.Use {
	return patch.UsesOf(uses, side)[:C.tj_get_state(j.handle).count[side]]
}

// readLatency returns the range of what lies beyond the ports that a side uses, and
// notes the device's latency.
func (j *client) readLatency(side backend.Side, uses *ports.Uses) latencycomp.Range {
	outside, frames, known := patch.Outside(j.usesOf(uses, side), func(port int) (latencycomp.Range, bool) {
		r := C.tj_read_latency(j.handle, C.int(side), C.int(port))
		connected := C.tj_connected(j.handle, C.int(side), C.int(port)) > 0
		return latencycomp.Range{Min: latencycomp.Frames(r.min), Max: latencycomp.Frames(r.max)}, connected
	})
	if known {
		j.latency[side].Store(int64(frames))
	}
	return outside
}

func (j *client) Publish(uses ports.Uses) {
	j.uses.Store(&uses)
	j.Nudge()
}

func (j *client) Info() control.Device {
	s := C.tj_get_state(j.handle)
	cards := j.Memory().Cards
	return control.Device{
		Backend: Name, Output: cmp.Or(cards[backend.Out].Name, allCards), Input: cmp.Or(cards[backend.In].Name, allCards),
		Inputs: int(s.count[C.TJ_IN]), Outputs: int(s.count[C.TJ_OUT]),
		Rate: latencycomp.Rate(s.rate), DeviceRate: latencycomp.Rate(s.rate), Block: int(s.block),
		Budget: control.Budget{
			Input: latencycomp.Frames(j.latency[C.TJ_IN].Load()), Output: latencycomp.Frames(j.latency[C.TJ_OUT].Load()), Estimated: true,
		},
	}
}

func (j *client) Xruns() int { return int(C.tj_get_state(j.handle).xruns) }
func (j *client) Lost() bool { return C.tj_get_state(j.handle).lost != 0 || j.OutputGone() }

// Outdated is always false, since jackd keeps its rate.
func (j *client) Outdated() bool { return false }

// Abandon does nothing: the server itself drops a client that hangs.
func (j *client) Abandon() {}

func (j *client) Close() {
	j.Stop()
	C.tj_close(j.handle)
	j.self.Delete()
}
