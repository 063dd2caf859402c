package pipewire

// #include "client.h"
import "C"

import (
	"sync"
	"sync/atomic"
	"time"
	"unsafe"

	"tutti/engine/control"
	"tutti/engine/internal/driver/backend"
	"tutti/engine/internal/driver/patch"
	"tutti/internal/media/ports"
	"tutti/latencycomp"
)

// latencies is what the server says lies beyond each audio port, and what Tutti has said in return.
type latencies struct {
	mu     sync.Mutex
	beyond [2][ports.Most]delayRange

	// The keeper's goroutine.
	published [2][ports.Most]latencycomp.Range
	echo      echoGuard

	device [2]atomic.Int64 // in frames
	block  atomic.Int64    // the one for which those were worked out
}

//export tuttiPipeWireLatency
func tuttiPipeWireLatency(owner C.uintptr_t, side, port C.int, pod unsafe.Pointer, size C.uint32_t) {
	d := deviceOf(owner)
	d.latencies.mu.Lock()
	d.latencies.beyond[side][port] = parseLatency(unsafe.Slice((*byte)(pod), size))
	d.latencies.mu.Unlock()
	d.Nudge()
}

// passLatency notes the device's latency on each side, and publishes it on the other, with the
// graph's share added. linked says of each port whether it has a link.
func (d *device) passLatency(uses *ports.Uses, linked [2][]bool) {
	l := &d.latencies
	l.mu.Lock()
	beyond := l.beyond
	l.mu.Unlock()
	if l.echo.ringing(d.server.graph.linkChanges(), uses) {
		beyond = [2][ports.Most]delayRange{}
	}
	published := l.published
	block := d.cycles.block()
	l.block.Store(int64(block))
	for _, side := range backend.Sides {
		read := func(port int) (latencycomp.Range, bool) {
			r := beyond[side][port]
			return latencycomp.Range{Min: r.least.inFrames(block, d.rate), Max: r.most.inFrames(block, d.rate)}, linked[side][port]
		}
		outside, frames, known := patch.Outside(patch.UsesOf(uses, side)[:len(linked[side])], read)
		if known {
			l.device[side].Store(int64(frames))
		}
		far := side.Opposite()
		for port, r := range patch.Through(patch.UsesOf(uses, far)[:len(linked[far])], outside) {
			if r != l.published[far][port] {
				l.published[far][port] = r
				C.tpw_set_param(d.server.handle, C.int(far), C.int(port), unsafe.Pointer(&latencyPod(far, r)[0]))
			}
		}
	}
	if published != l.published {
		l.echo.note(time.Now())
	}
}

// echoGuard notices a loop that the user has patched from an output to an input in software. What
// Tutti publishes then comes back as the latency of its input, and would grow without end.
type echoGuard struct {
	links  uint64
	uses   *ports.Uses
	rounds int // how often new figures were published, each soon after the last
	last   time.Time
}

const (
	mostRounds = 16
	echoWithin = time.Second
)

func (e *echoGuard) note(now time.Time) {
	if now.Sub(e.last) > echoWithin && e.rounds < mostRounds {
		e.rounds = 0
	}
	e.rounds++
	e.last = now
}

// ringing reports whether the server's figures are Tutti's own. Any change of links or uses may
// have ended the loop, so it starts the count again.
func (e *echoGuard) ringing(links uint64, uses *ports.Uses) bool {
	if links != e.links || uses != e.uses {
		*e = echoGuard{links: links, uses: uses}
	}
	return e.rounds >= mostRounds
}

// budget returns the cards' own figures. Virtual cards state none, but what is played in one
// cycle cannot be heard before the next.
func (l *latencies) budget(block int) control.Budget {
	input := latencycomp.Frames(l.device[backend.In].Load())
	output := latencycomp.Frames(l.device[backend.Out].Load())
	return control.Budget{Input: input, Output: max(output, latencycomp.Frames(block)-input), Estimated: true}
}
