package driver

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
	"tutti/internal/media/midi"
	"tutti/internal/media/ports"
	"tutti/internal/platform/hostclock"
	"tutti/internal/platform/identity"
	"tutti/latencycomp"
)

var jackLoaded = sync.OnceValue(func() bool { return C.tj_load() != 0 })

// jack is a JACK client. The engine runs inside its process callback, on the
// server's own buffers, so it adds no block.
type jack struct {
	client  *C.tj_client
	self    cgo.Handle
	process Callback
	buffers [2][ports.Most][]float32
	cable   *midi.Cable

	uses    atomic.Pointer[ports.Uses]
	latency [2]atomic.Int64 // by side, of what Tutti is connected to

	// Asking the server can take a cycle or more, so a goroutine does it.
	changed    chan struct{}
	publishing sync.WaitGroup
	// libjack has one socket for all requests, and two at once mix up their answers.
	asking sync.Mutex
}

func openJack() (*jack, error) {
	if !jackLoaded() {
		return nil, errors.New("libjack is not installed")
	}
	name := C.CString(strings.ToLower(identity.Name))
	defer C.free(unsafe.Pointer(name))
	j := &jack{client: C.tj_open(name), changed: make(chan struct{}, 1), cable: midi.NewCable()}
	if j.client == nil {
		return nil, errors.New("no server is running")
	}
	j.self = cgo.NewHandle(j)
	j.uses.Store(&ports.Uses{})
	return j, nil
}

func listJack(offer *control.Offer) error {
	j, err := openJack()
	if err == nil {
		offer.Inputs, offer.Outputs = j.physical(C.TJ_IN), j.physical(C.TJ_OUT)
		j.Close()
	}
	return err
}

func (j *jack) list(side, midi, physical C.int) (names []string) {
	list := C.tj_list(j.client, side, midi, physical)
	if list == nil {
		return nil
	}
	defer C.tj_free(list)
	for name := list; *name != nil; name = (**C.char)(unsafe.Add(unsafe.Pointer(name), unsafe.Sizeof(*name))) {
		if C.tj_own(j.client, *name) == 0 {
			names = append(names, C.GoString(*name))
		}
	}
	return names
}

func (j *jack) physical(side C.int) []string { return j.list(side, 0, 1) }

// grow registers ports until a side has that many, or the server has no more.
func (j *jack) grow(side C.int, count int) {
	for have := int(C.tj_look(j.client).count[side]); have < count; have++ {
		if C.tj_add_port(j.client, side) == 0 {
			return
		}
	}
}

func (j *jack) Start(process Callback) error {
	j.process = process
	system := [2][]string{j.physical(C.TJ_IN), j.physical(C.TJ_OUT)}
	for side, names := range system {
		j.grow(C.int(side), max(2, len(names)))
	}
	if C.tj_start(j.client, C.uintptr_t(j.self)) == 0 {
		return errors.New("jack: the server would not start the client")
	}
	for side, names := range system {
		for i, name := range names[:min(len(names), int(C.tj_look(j.client).count[side]))] {
			other := C.CString(name)
			C.tj_connect(j.client, C.int(side), C.int(i), other)
			C.free(unsafe.Pointer(other))
		}
		j.measure(side, j.uses.Load())
	}
	for side := range system {
		_, _ = j.Open(midi.Plug{Output: side == C.TJ_OUT}, midi.Virtual) // There from the start, to be patched.
	}
	j.publishing.Go(func() {
		for range j.changed {
			uses := j.uses.Load()
			j.asking.Lock()
			j.grow(C.TJ_IN, ports.Needed(&uses.In))
			j.grow(C.TJ_OUT, ports.Needed(&uses.Out))
			C.tj_recompute(j.client)
			j.asking.Unlock()
		}
	})
	return nil
}

//export tuttiJackProcess
func tuttiJackProcess(owner C.uintptr_t, cycle *C.tj_cycle) {
	j, _ := cgo.Handle(owner).Value().(*jack)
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
	j, _ := cgo.Handle(owner).Value().(*jack)
	uses, far := j.uses.Load(), 1-int(mode)
	outside := j.measure(int(mode), uses)
	var whole ports.Use // stands in for a port that is not used
	for _, u := range sideOf(uses, far) {
		if u.Used && !u.Loop {
			whole.Add(u.Range, false)
		}
	}
	for i, u := range sideOf(uses, far)[:C.tj_look(j.client).count[far]] {
		if !u.Used {
			u = whole
		}
		span := C.tj_range{C.uint32_t(outside.Min + u.Range.Min), C.uint32_t(outside.Max + u.Range.Max)}
		C.tj_publish_latency(j.client, C.int(far), C.int(i), span)
	}
}

func sideOf(uses *ports.Uses, side int) *[ports.Most]ports.Use {
	if side == C.TJ_IN {
		return &uses.In
	}
	return &uses.Out
}

// measure returns the range of what lies beyond the ports that a side uses, and
// notes it as the device's latency. An insert's ports are left out: beyond them
// lies Tutti itself, and the figure would grow with each round.
func (j *jack) measure(side int, uses *ports.Uses) latencycomp.Range {
	read := func(port int) latencycomp.Range {
		r := C.tj_read_latency(j.client, C.int(side), C.int(port))
		return latencycomp.Range{Min: latencycomp.Frames(r.min), Max: latencycomp.Frames(r.max)}
	}
	var beyond ports.Use
	all := sideOf(uses, side)[:C.tj_look(j.client).count[side]]
	for i, u := range all {
		if u.Used && !u.Loop && C.tj_connected(j.client, C.int(side), C.int(i)) > 0 {
			beyond.Add(read(i), false)
		}
	}
	if beyond.Used {
		j.latency[side].Store(int64(beyond.Range.Max))
	} else if len(all) > 0 && !all[0].Loop {
		j.latency[side].Store(int64(read(0).Max))
	}
	return beyond.Range
}

func (j *jack) Publish(uses ports.Uses) {
	j.uses.Store(&uses)
	select {
	case j.changed <- struct{}{}:
	default:
	}
}

func (j *jack) Info() control.Device {
	s := C.tj_look(j.client)
	return control.Device{
		Backend: Jack, Output: "JACK", Input: "JACK", Inputs: int(s.count[C.TJ_IN]), Outputs: int(s.count[C.TJ_OUT]),
		Rate: latencycomp.Rate(s.rate), DeviceRate: latencycomp.Rate(s.rate), Block: int(s.block),
		Budget: control.Budget{
			Input: latencycomp.Frames(j.latency[C.TJ_IN].Load()), Output: latencycomp.Frames(j.latency[C.TJ_OUT].Load()), Estimated: true,
		},
	}
}

func (j *jack) Xruns() int { return int(C.tj_look(j.client).xruns) }
func (j *jack) Lost() bool { return C.tj_look(j.client).lost != 0 }

func (j *jack) Close() {
	close(j.changed)
	j.publishing.Wait()
	C.tj_close(j.client)
	j.self.Delete()
}
