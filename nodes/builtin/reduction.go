package builtin

import (
	"tutti/internal/dsp"
	"tutti/internal/platform/lockfree"
)

// reduction makes a node that embeds it a meter of gain reduction.
type reduction struct{ cut lockfree.Peak }

// show offers the lowest gain of a block.
func (r *reduction) show(gain float32) { r.cut.Raise(max(0, 1-gain)) }

// Reading returns the deepest reduction since the last one, in decibels.
func (r *reduction) Reading() float32 { return float32(-dsp.Decibels(1 - r.cut.Take())) }
