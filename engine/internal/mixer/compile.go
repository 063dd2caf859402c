package mixer

import (
	"cmp"
	"slices"

	"tutti/engine/session"
	"tutti/internal/platform/toposort"
	"tutti/internal/timing/transport"
	"tutti/nodes"
)

// plan is all that the audio thread needs to know. It never changes.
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
	set routeSetting
}

// compile brings the parts in line with the session, and publishes a plan.
func (m *Mixer) compile() {
	m.stale.Store(false)
	for _, s := range m.allStrips {
		if m.wanted(s) {
			m.adjust(s)
			m.arrange(s)
		}
	}
	m.connect()
	m.solo()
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

func (m *Mixer) publish(into map[*strip][]*route) {
	steps := func(routes []*route, keep func(*route) bool) (steps []routeStep) {
		for _, r := range routes {
			if keep(r) {
				steps, r.published = append(steps, routeStep{r, r.setting}), true
			}
		}
		return steps
	}
	m.serial++
	p := &plan{
		serial: m.serial, device: m.conditions.Device, total: m.total, liveDelay: m.conditions.LiveDelay, notBefore: m.notBefore, sync: m.sync,
		transport: transport.Settings{Tempo: m.session.Tempo, Metre: m.session.Metre, CountIn: m.session.CountIn},
		outputs:   steps(into[nil], func(*route) bool { return true }),
	}
	for _, mapping := range m.session.Mappings {
		p.mapped = append(p.mapped, mapped{m.Bay.Set(cmp.Or(mapping.Port, session.AllPorts)), mapping.Message})
	}
	depth := map[*strip]int{nil: -1}
	for _, s := range m.allStrips {
		for _, r := range into[s] {
			depth[s] = max(depth[s], depth[r.from]+1)
		}
	}
	p.strips = make([]stripStep, 0, len(m.allStrips))
	for _, s := range slices.SortedStableFunc(slices.Values(m.allStrips), func(a, b *strip) int { return depth[a] - depth[b] }) {
		step := stripStep{strip: s, stripSetting: s.setting, inputs: steps(into[s], func(r *route) bool { return r.slot == nil })}
		for _, sl := range s.chain {
			set := &sl.setting
			set.hasNotes = set.waitQueue != nil || set.lateQueue != nil || sl.node != nil && (sl.kind.Hears || sl.kind.Speaks)
			set.hasPorts = sl.node != nil && sl.kind.Side >= nodes.DeviceInput
			side := steps(into[s], func(r *route) bool { return r.slot == sl })
			set.starts = sl.Starter != nil && !set.hasNotes && !set.hasPorts && len(side) == 0 && set.wait == 0
			step.slots = append(step.slots, slotStep{sl, sl.setting, side})
		}
		if p.strips = append(p.strips, step); depth[s] == len(p.levels) {
			p.levels = append(p.levels, p.strips[len(p.strips)-1:])
		} else {
			p.levels[depth[s]] = p.levels[depth[s]][:len(p.levels[depth[s]])+1]
		}
	}
	m.newest.Store(p)
}
