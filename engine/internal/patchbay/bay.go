// Package patchbay stands between MIDI ports and the audio thread. A [Bay] gives
// each port's name a number and holds the queues; a [Hub] keeps the real ports
// connected to it, as they come and go.
package patchbay

import (
	"slices"
	"sync"

	"tutti/engine/session"
	"tutti/internal/media/midi"
	"tutti/internal/platform/lockfree"
	"tutti/latencycomp"
)

const queueSize = 4096

// Timed is a message with its host time.
type Timed struct {
	midi.Event
	Time latencycomp.HostTime
	// Live means that Time is when it was played, and not when it is due.
	Live bool
	// Channel, if set, gets the message directly, as from the screen's keys.
	Channel session.ID
}

// Heard is a message from a port, for the mappings.
type Heard struct {
	midi.Event
	At latencycomp.Frames // when it was played
	// Parameter is what data entry would set, on the message's port and channel.
	Parameter midi.Parameter
}

// Bay outlives mixers and devices, so a port keeps its number.
type Bay struct {
	// The audio thread consumes Arrivals, and produces Departures and Heard.
	Arrivals, Departures *lockfree.Queue[Timed]
	Heard                *lockfree.Queue[Heard]

	mu    sync.Mutex
	names []string
	// readers has one for each port that has delivered anything.
	readers [midi.MostPorts]*midi.Reader
}

// New returns a bay that knows only the virtual port.
func New() *Bay {
	return &Bay{
		Arrivals: lockfree.NewQueue[Timed](queueSize), Departures: lockfree.NewQueue[Timed](queueSize),
		Heard: lockfree.NewQueue[Heard](queueSize), names: []string{midi.VirtualName},
	}
}

// Number returns a port's number, unless there have been too many names.
func (b *Bay) Number(name string) (midi.Port, bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if !slices.Contains(b.names, name) && len(b.names) < midi.MostPorts {
		b.names = append(b.names, name)
	}
	i := slices.Index(b.names, name)
	return midi.Port(i), i >= 0
}

// Set returns the set of some ports.
func (b *Bay) Set(names ...string) (set midi.Ports) {
	for _, name := range names {
		if name == session.AllPorts {
			return midi.AllPorts
		}
		if port, ok := b.Number(name); ok {
			set |= 1 << port
		}
	}
	return set
}

// Name returns the name behind a number.
func (b *Bay) Name(port midi.Port) string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.names[port]
}

// Arrive hands a message to the audio thread. Any other thread.
func (b *Bay) Arrive(t Timed) {
	b.mu.Lock()
	defer b.mu.Unlock()
	Offer(b.Arrivals, t, t.Event)
}

// Receive takes the bytes that a port has just delivered: a message, or a piece of a long one.
func (b *Bay) Receive(port midi.Port, data []byte, now latencycomp.HostTime) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.readers[port] == nil {
		b.readers[port] = new(midi.Reader)
	}
	if e, ok := b.readers[port].Read(data); ok {
		e.Port = port
		Offer(b.Arrivals, Timed{Event: e, Time: now, Live: true}, e)
	}
}

// Offer queues an item. In a flood it drops all but releases, and so leaves no
// note hanging.
func Offer[T any](q *lockfree.Queue[T], item T, e midi.Event) {
	if slot := q.Back(); slot != nil && midi.Admits(e.MIDI, q.Len(), queueSize) {
		*slot = item
		q.Push()
	}
}
