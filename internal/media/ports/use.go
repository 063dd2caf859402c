package ports

import "tutti/latencycomp"

// Use says what the mixer does with one port.
type Use struct {
	Used bool
	// Loop marks the send or return of a hardware insert. Its latency is that
	// node's, and no part of the device's.
	Loop bool
	// Range is the graph's share: from an input to the outputs, or from the
	// sources to an output.
	Range latencycomp.Range
}

// Uses describes every port.
type Uses struct{ In, Out [Most]Use }

// Add notes one more path through the port.
func (u *Use) Add(r latencycomp.Range, loop bool) {
	if u.Used {
		r, loop = r.Union(u.Range), loop || u.Loop
	}
	*u = Use{true, loop, r}
}

// Needed returns how many ports it takes to serve all that are used.
func Needed(uses *[Most]Use) (count int) {
	for i, u := range uses {
		if u.Used {
			count = i + 1
		}
	}
	return count
}
