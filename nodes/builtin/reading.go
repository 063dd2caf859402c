package builtin

import (
	"math"
	"sync/atomic"

	"tutti/internal/dsp"
	"tutti/internal/platform/lockfree"
)

// reading passes a number from the audio thread to a display.
type reading struct{ bits atomic.Uint32 }

func (r *reading) set(x float32) { r.bits.Store(math.Float32bits(x)) }

func (r *reading) get() float32 { return math.Float32frombits(r.bits.Load()) }

// reduction makes a node that embeds it a meter of gain reduction.
type reduction struct{ cut lockfree.Peak }

// show offers the lowest gain of a block.
func (r *reduction) show(gain float32) { r.cut.Raise(max(0, 1-gain)) }

// Reading returns the deepest reduction since the last one, in decibels.
func (r *reduction) Reading() float32 { return float32(-dsp.Decibels(1 - r.cut.Take())) }
