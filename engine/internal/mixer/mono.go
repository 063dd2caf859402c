package mixer

import (
	"slices"

	"tutti/nodes"
)

// evenHanded names the built-in nodes that do the same to both sides. Of any other node it is
// not known.
var evenHanded = []string{"eq", "filter", "drive", "amp", "compressor", "gate", "limiter", "tuner", "latency", "remote"}

// carriesMono reports whether all that a strip has at its fader comes from single input ports, and
// is still the same on both sides. It is given the routes into the strip.
func (s *strip) carriesMono(routes []*route) bool {
	inputs := 0
	for _, r := range routes {
		switch {
		case r.midi || r.setting.leaving:
		case r.mixes(), r.from == nil && !r.ports.Mono():
			return false
		case r.from == nil:
			inputs++
		}
	}
	widens := func(sl *slot) bool {
		return sl.node != nil && sl.kind.Side != nodes.DeviceInput && !slices.Contains(evenHanded, sl.kind.Name)
	}
	return inputs > 0 && !s.setting.afterFader && !slices.ContainsFunc(s.chain, widens)
}
