package mixer

import (
	"slices"

	"tutti/internal/media/midi"
	"tutti/internal/platform/toposort"
	"tutti/internal/timing/transport"
	"tutti/nodes"
)

// plan is the structure that the audio thread plays. Once it is published, only
// the audio thread changes it, as updates tell it to.
type plan struct {
	serial    uint64
	transport transport.Settings
	device    nodes.DeviceLatency
	total     nodes.Frames
	liveDelay nodes.Frames
	notBefore nodes.Frames
	sync      Sync
	mapped    []mapped
	strips    []stripStep
	// levels divides them. No strip feeds another of its own level, or an earlier one.
	levels  [][]stripStep
	outputs []routeStep
}

type stripStep struct {
	*strip
	stripSetting
	inputs []routeStep // audio and MIDI
	slots  []slotStep
}

type slotStep struct {
	*slot
	set  slotSetting
	side []routeStep
}

type routeStep struct {
	*route
	set   routeSetting
	queue *midi.Line
}

// compile brings the parts in line with the session, and publishes a plan.
func (m *Mixer) compile() {
	m.processor.stale.Store(false)
	m.Nodes.touch()
	m.Recorder.SetFormat(m.session.TakeFormat)
	for _, s := range m.allStrips {
		if m.wanted(s) {
			m.adjust(s)
			m.arrange(s)
		}
	}
	m.connect()
	if set := soloed(m.strips); len(set) > 0 {
		m.graph().solo(set)
	}
	m.dropSilentStrips()

	into, sorted := m.sort()
	if !sorted {
		// A route has been turned round, and would close a loop with the one
		// that is fading. New routes wait for the plan that follows the fade.
		m.routes = slices.DeleteFunc(m.routes, func(r *route) bool { return !r.published })
		into, _ = m.sort()
	}
	m.align(into)
	m.publish(into)
}

// sort puts each strip after all that feed it, unless there is a loop, and
// returns the routes into each. Those into the device are under nil.
func (m *Mixer) sort() (into map[*strip][]*route, sorted bool) {
	into = map[*strip][]*route{}
	for _, r := range m.routes {
		into[r.to] = append(into[r.to], r)
	}
	strips, loop := toposort.Sort(m.allStrips, func(s *strip) (feeds []*strip) {
		for _, r := range into[s] {
			if r.from != nil {
				feeds = append(feeds, r.from)
			}
		}
		return feeds
	})
	if loop == nil {
		m.allStrips = strips
	}
	return into, loop == nil
}

// dropSilentStrips lets go of removed channels that no route carries any more.
func (m *Mixer) dropSilentStrips() {
	heard := map[*strip]bool{}
	for _, r := range m.routes {
		heard[r.from] = true
	}
	m.allStrips = slices.DeleteFunc(m.allStrips, func(s *strip) bool {
		gone := !m.wanted(s) && !heard[s]
		if gone {
			m.retire(s)
			m.routes = slices.DeleteFunc(m.routes, func(r *route) bool { return r.to == s || slices.Contains(s.chain, r.slot) })
		}
		return gone
	})
}
