package model

import (
	"sync"

	"tutti/engine/control"
	"tutti/engine/session"
	"tutti/nodes"
)

// Pulse is the engine's latest pulse, with the levels of any that came while the
// window was busy.
type Pulse struct {
	*control.Pulse
	// Levels holds each channel's two peaks, and each node's reading and load.
	Levels map[session.ID][2]float32
}

// Connect starts to follow the engine, or fails if none is listening.
func (m *Model) Connect() error {
	conn, err := control.Dial(m.options.Socket)
	if err != nil {
		return err
	}
	m.client.close()
	m.client = newEngineClient(m.options.Socket)
	types := newTypeCache(m.client.fetchType)
	types.fetchOwn = m.client.fetchOwnType
	go m.watch(conn, types)
	return nil
}

// watch passes states and pulses to the main thread, until the engine ends.
func (m *Model) watch(conn *control.Client, types *typeCache) {
	var box inbox
	deliver := func() {
		state, pulses := box.take()
		if state != nil {
			m.Receive(state)
		}
		if len(pulses) > 0 {
			m.receivePulses(pulses)
		}
	}
	onState := func(state *control.State) {
		if types.expire(state.Library) {
			m.OnMain(m.fetchListing)
		}
		if box.put(types.bind(state), nil) {
			m.OnMain(deliver)
		}
	}
	onPulse := func(pulse *control.Pulse) {
		if box.put(nil, pulse) {
			m.OnMain(deliver)
		}
	}
	err := conn.WatchChanges(onState, onPulse)
	_ = conn.Close()
	if err != nil {
		m.OnMain(m.restart)
		return
	}
	m.OnMain(func() { m.Ended.emit(struct{}{}) })
}

// fetchListing asks for the node list. States do not wait for it, since the first
// listing may have to read the disk.
func (m *Model) fetchListing() {
	Ask(m, Command("types", 0), func(listing nodes.Listing, err error) {
		if err == nil {
			m.Listing = listing
			m.Changed.emit(m.State)
		}
	})
}

// receivePulses keeps the highest level of each meter, so that no clip is missed.
// The selected node's reading may be a pitch or a position, so it keeps the newest.
func (m *Model) receivePulses(pulses []*control.Pulse) {
	levels := map[session.ID][2]float32{}
	for _, p := range pulses {
		for _, meter := range p.Meters {
			level := meter.Value
			if meter.ID != m.Selected {
				old := levels[meter.ID]
				level = [2]float32{max(level[0], old[0]), max(level[1], old[1])}
			}
			levels[meter.ID] = level
		}
	}
	last := pulses[len(pulses)-1]
	m.Transport = last.Sync
	m.Pulsed.emit(Pulse{last, levels})
}

// inbox keeps one update in flight to the main thread, whose own queue has no bound.
type inbox struct {
	mu     sync.Mutex
	state  *control.State
	pulses []*control.Pulse
	// posted is true while the main thread is due to call take.
	posted bool
}

// mostPulses is how many pulses are kept for a window that has stalled.
const mostPulses = 300

// put adds a state or a pulse, and reports whether the main thread must be told.
func (b *inbox) put(state *control.State, pulse *control.Pulse) (post bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if state != nil {
		b.state = state
	} else {
		b.pulses = append(b.pulses[max(0, len(b.pulses)-mostPulses):], pulse)
	}
	post = !b.posted
	b.posted = true
	return post
}

func (b *inbox) take() (*control.State, []*control.Pulse) {
	b.mu.Lock()
	defer b.mu.Unlock()
	state, pulses := b.state, b.pulses
	b.state, b.pulses = nil, nil
	b.posted = false
	return state, pulses
}
