package mixer

import (
	"slices"

	"tutti/engine/control"
	"tutti/nodes"
)

// mostPaths bounds the list: buses in layers multiply paths without end.
const mostPaths = 1024

// Latency lists every path from a source to the device.
func (m *Mixer) Latency() control.Latency {
	t := tracer{mixer: m, from: map[*strip][]*route{}}
	t.Total = m.total
	t.Rate = m.Rate
	t.Compensated = !m.conditions.Uncompensated
	fed := map[*strip]bool{}
	for _, r := range m.routes {
		if r.from != nil && !r.setting.leaving {
			t.from[r.from] = append(t.from[r.from], r)
			fed[r.to] = fed[r.to] || r.mixes()
		}
	}
	for _, c := range m.session.Channels {
		s := m.strips[c.ID]
		if !fed[s] || slices.ContainsFunc(s.chain, func(sl *slot) bool { return sl.node != nil && sl.kind.Source }) {
			t.walk(s, nil, waited(control.Path{}, s.upstream))
		}
	}
	return t.Latency
}

type tracer struct {
	control.Latency
	mixer *Mixer
	from  map[*strip][]*route
}

// walk follows a path down a strip, from the top or from the node whose
// sidechain it is, and on along each route.
func (t *tracer) walk(s *strip, side *slot, p control.Path) {
	p.Channels = append(slices.Clip(p.Channels), s.channel.Name)
	p.Live = p.Live || t.mixer.live(s)
	for _, sl := range s.chain[max(0, slices.Index(s.chain, side)):] {
		if sl != side { // A sidechain has waited on its own route.
			p = waited(p, sl.setting.wait)
		}
		if frames := sl.setting.latency; frames > 0 && sl.setting.state != leaving {
			p.Steps = append(slices.Clip(p.Steps), control.Step{Type: sl.config.Type, Frames: frames})
			p.Nodes += frames
		}
	}
	for _, r := range t.from[s] {
		t.Truncated = len(t.Paths) >= mostPaths
		if t.Truncated {
			return
		}
		next := waited(p, r.setting.delay)
		if r.to == nil {
			next.Output, next.Total = r.ports.String(), next.Nodes+next.Delay
			if r.midi {
				next.Output = "MIDI " + t.mixer.Bay.Name(r.port)
			}
			t.Paths = append(t.Paths, next)
		} else {
			next.Sidechain = next.Sidechain || r.slot != nil
			t.walk(r.to, r.slot, next)
		}
	}
}

func waited(p control.Path, frames nodes.Frames) control.Path {
	if frames > 0 {
		p.Steps = append(slices.Clip(p.Steps), control.Step{Frames: frames})
		p.Delay += frames
	}
	return p
}
