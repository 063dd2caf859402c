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
	"errors"
	"runtime/cgo"
	"strings"
	"sync"
	"sync/atomic"
	"unsafe"

	"tutti/engine/control"
	"tutti/engine/internal/driver/backend"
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
	handle  *C.tj_client
	self    cgo.Handle
	process backend.Callback
	buffers [2][ports.Most][]float32
	cable   *midi.Cable

	uses    atomic.Pointer[ports.Uses]
	latency [2]atomic.Int64 // frames of latency beyond the inputs, and beyond the outputs

	// A request to the server can take a cycle or more, so Publish only signals
	// changed, and a goroutine makes the requests.
	changed    chan struct{}
	publishing sync.WaitGroup
	// libjack has one socket for all requests, and two at once mix up their answers.
	requestMu sync.Mutex
}

// Open connects to a running server. The server decides the rate and the block, so
// no setting applies.
func Open(control.Audio) (backend.Device, error) {
	j, err := connect()
	if err != nil {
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
	j := &client{handle: C.tj_open(name), changed: make(chan struct{}, 1), cable: midi.NewCable()}
	if j.handle == nil {
		return nil, errors.New("no server is running")
	}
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
func (j *client) list(side, midi, physical C.int) (names []string) {
	list := C.tj_list(j.handle, side, midi, physical)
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
	system := [2][]string{j.physical(C.TJ_IN), j.physical(C.TJ_OUT)}
	for side, names := range system {
		j.grow(C.int(side), max(2, len(names)))
	}
	if C.tj_start(j.handle, C.uintptr_t(j.self)) == 0 {
		return errors.New("jack: the server would not start the client")
	}
	for side, names := range system {
		for i, name := range names[:min(len(names), int(C.tj_get_state(j.handle).count[side]))] {
			other := C.CString(name)
			C.tj_connect(j.handle, C.int(side), C.int(i), other)
			C.free(unsafe.Pointer(other))
		}
		j.readLatency(side, j.uses.Load())
	}
	for side := range system {
		// The virtual MIDI ports are there from the start, so that a user can patch them.
		_, _ = j.Open(midi.Plug{Output: side == C.TJ_OUT}, midi.Virtual)
	}
	j.publishing.Go(func() {
		for range j.changed {
			uses := j.uses.Load()
			j.requestMu.Lock()
			j.grow(C.TJ_IN, ports.Needed(&uses.In))
			j.grow(C.TJ_OUT, ports.Needed(&uses.Out))
			C.tj_recompute(j.handle)
			j.requestMu.Unlock()
		}
	})
	return nil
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
	far := 1 - int(mode) // the side opposite to the one that is read
	outside := j.readLatency(int(mode), uses)
	var whole ports.Use // stands in for a port that is not used
	for _, u := range sideOf(uses, far) {
		if u.Used && !u.Loop {
			whole.Add(u.Range, false)
		}
	}
	for i, u := range sideOf(uses, far)[:C.tj_get_state(j.handle).count[far]] {
		if !u.Used {
			u = whole
		}
		span := C.tj_range{C.uint32_t(outside.Min + u.Range.Min), C.uint32_t(outside.Max + u.Range.Max)}
		C.tj_publish_latency(j.handle, C.int(far), C.int(i), span)
	}
}

func sideOf(uses *ports.Uses, side int) *[ports.Most]ports.Use {
	if side == C.TJ_IN {
		return &uses.In
	}
	return &uses.Out
}

// readLatency returns the range of what lies beyond the ports that a side uses, and
// notes it as the device's latency. An insert's ports are left out: beyond them
// lies Tutti itself, and the figure would grow with each round.
func (j *client) readLatency(side int, uses *ports.Uses) latencycomp.Range {
	read := func(port int) latencycomp.Range {
		r := C.tj_read_latency(j.handle, C.int(side), C.int(port))
		return latencycomp.Range{Min: latencycomp.Frames(r.min), Max: latencycomp.Frames(r.max)}
	}
	var outside ports.Use
	all := sideOf(uses, side)[:C.tj_get_state(j.handle).count[side]]
	for i, u := range all {
		if u.Used && !u.Loop && C.tj_connected(j.handle, C.int(side), C.int(i)) > 0 {
			outside.Add(read(i), false)
		}
	}
	if outside.Used {
		j.latency[side].Store(int64(outside.Range.Max))
	} else if len(all) > 0 && !all[0].Loop {
		j.latency[side].Store(int64(read(0).Max))
	}
	return outside.Range
}

func (j *client) Publish(uses ports.Uses) {
	j.uses.Store(&uses)
	select {
	case j.changed <- struct{}{}:
	default:
	}
}

func (j *client) Info() control.Device {
	s := C.tj_get_state(j.handle)
	return control.Device{
		Backend: Name, Output: "JACK", Input: "JACK", Inputs: int(s.count[C.TJ_IN]), Outputs: int(s.count[C.TJ_OUT]),
		Rate: latencycomp.Rate(s.rate), DeviceRate: latencycomp.Rate(s.rate), Block: int(s.block),
		Budget: control.Budget{
			Input: latencycomp.Frames(j.latency[C.TJ_IN].Load()), Output: latencycomp.Frames(j.latency[C.TJ_OUT].Load()), Estimated: true,
		},
	}
}

func (j *client) Xruns() int { return int(C.tj_get_state(j.handle).xruns) }
func (j *client) Lost() bool { return C.tj_get_state(j.handle).lost != 0 }

func (j *client) Close() {
	close(j.changed)
	j.publishing.Wait()
	C.tj_close(j.handle)
	j.self.Delete()
}
