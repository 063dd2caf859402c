package mixer

import (
	"cmp"
	"slices"

	"tutti/engine/session"
	"tutti/nodes"
)

// publish copies the parts' settings into a plan, and hands that to the audio thread. It is
// given the routes into each strip.
func (m *Mixer) publish(into map[*strip][]*route) {
	m.serial++
	if u := m.Updates.sendAll(); u.moment != atOnce {
		m.notBefore = u.moment + min(0, u.earliest)
	}
	p := &plan{
		serial:    m.serial,
		transport: transportSettings(m.session),
		device:    m.conditions.Device,
		total:     m.total,
		liveDelay: m.conditions.LiveDelay,
		notBefore: m.notBefore,
		sync:      m.sync,
		outputs:   routeSteps(into[nil], func(*route) bool { return true }),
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
	byDepth := slices.SortedStableFunc(slices.Values(m.allStrips), func(a, b *strip) int { return depth[a] - depth[b] })
	p.strips = make([]stripStep, len(byDepth))
	levelStart := 0
	for i, s := range byDepth {
		p.strips[i] = s.newStep(into[s])
		if i+1 == len(byDepth) || depth[byDepth[i+1]] != depth[s] {
			p.levels = append(p.levels, p.strips[levelStart:i+1])
			levelStart = i + 1
		}
	}
	m.processor.newest.Store(p)
}

func (s *strip) newStep(routes []*route) stripStep {
	step := stripStep{
		strip:        s,
		stripSetting: s.setting,
		inputs:       routeSteps(routes, func(r *route) bool { return r.slot == nil }),
		slots:        make([]slotStep, len(s.chain)),
	}
	for i, sl := range s.chain {
		side := routeSteps(routes, func(r *route) bool { return r.slot == sl })
		set := &sl.setting
		set.hasNotes = set.waitQueue != nil || set.lateQueue != nil || sl.node != nil && (sl.kind.Hears || sl.kind.Speaks)
		set.hasPorts = sl.node != nil && sl.kind.Side >= nodes.DeviceInput
		set.starts = sl.Starter != nil && !set.hasNotes && !set.hasPorts && len(side) == 0 && set.wait == 0
		step.slots[i] = slotStep{sl, sl.setting, side}
	}
	return step
}

func routeSteps(routes []*route, keep func(*route) bool) (steps []routeStep) {
	for _, r := range routes {
		if keep(r) {
			steps = append(steps, routeStep{r, r.setting, r.noteLine})
			r.published = true
		}
	}
	return steps
}
