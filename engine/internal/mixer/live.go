package mixer

import "tutti/nodes"

// LiveLatency returns the graph's share of what a player hears. That is the quickest way from a
// live channel to the device, for the one that is slowest. If no live channel reaches the device,
// an input would be heard with all the rest, so it is the graph's total.
func (m *Mixer) LiveLatency() (frames nodes.Frames, anyLive bool) {
	var ways map[*strip]nodes.Frames
	for _, s := range m.strips {
		if !m.live(s) {
			continue
		}
		if ways == nil {
			ways = map[*strip]nodes.Frames{}
		}
		if way := m.quickestWay(s, ways); way != noWay {
			frames, anyLive = max(frames, way), true
		}
	}
	if !anyLive {
		return m.total, false
	}
	return frames, true
}

const noWay nodes.Frames = -1

// quickestWay returns the least latency from the top of a strip to the device. It keeps its
// results in known, since buses in layers multiply the ways without end.
func (m *Mixer) quickestWay(s *strip, known map[*strip]nodes.Frames) nodes.Frames {
	if way, ok := known[s]; ok {
		return way
	}
	quickest := noWay
	for _, r := range m.routes {
		if r.from != s || !r.mixes() || r.setting.leaving {
			continue
		}
		var rest nodes.Frames
		if r.to != nil {
			rest = m.quickestWay(r.to, known)
		}
		if rest != noWay && (quickest == noWay || r.setting.delay+rest < quickest) {
			quickest = r.setting.delay + rest
		}
	}
	if quickest != noWay {
		quickest += s.chainLatency()
	}
	known[s] = quickest
	return quickest
}

func (s *strip) chainLatency() (frames nodes.Frames) {
	for _, sl := range s.chain {
		frames += sl.setting.wait
		if sl.setting.state != leaving {
			frames += sl.setting.latency
		}
	}
	return frames
}
