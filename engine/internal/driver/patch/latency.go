package patch

import (
	"tutti/engine/internal/driver/backend"
	"tutti/internal/media/ports"
	"tutti/latencycomp"
)

// UsesOf returns how the ports of one side are used.
func UsesOf(uses *ports.Uses, side backend.Side) *[ports.Most]ports.Use {
	if side == backend.In {
		return &uses.In
	}
	return &uses.Out
}

// Outside returns the range of latency that lies beyond the ports that are in use, and the figure
// that stands for the device's. With none in use, that is the first port's. An insert's ports are
// left out: beyond them lies Tutti itself, and the figure would grow with each round.
func Outside(uses []ports.Use, read func(port int) (r latencycomp.Range, connected bool)) (span latencycomp.Range, device latencycomp.Frames, known bool) {
	var outside ports.Use
	for port, use := range uses {
		if !use.Used || use.Loop {
			continue
		}
		if r, connected := read(port); connected {
			outside.Add(r, false)
		}
	}
	if outside.Used {
		return outside.Range, outside.Range.Max, true
	}
	if len(uses) == 0 || uses[0].Loop {
		return span, 0, false
	}
	first, _ := read(0)
	return span, first.Max, true
}

// Through returns the range to publish on each port of a side: what lies outside the opposite
// side, plus the graph's share on the way. A port that is not used stands for all that are.
func Through(uses []ports.Use, outside latencycomp.Range) []latencycomp.Range {
	var whole ports.Use
	for _, use := range uses {
		if use.Used && !use.Loop {
			whole.Add(use.Range, false)
		}
	}
	ranges := make([]latencycomp.Range, len(uses))
	for port, use := range uses {
		if !use.Used {
			use = whole
		}
		ranges[port] = latencycomp.Range{Min: outside.Min + use.Range.Min, Max: outside.Max + use.Range.Max}
	}
	return ranges
}
