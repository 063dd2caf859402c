package lockfree

import (
	"math"
	"sync/atomic"
)

// Float is one number that any thread may store or load, such as a level for a display.
type Float struct{ bits atomic.Uint32 }

// Store sets the number.
func (f *Float) Store(x float32) { f.bits.Store(math.Float32bits(x)) }

// Load returns the number that was stored last, or 0.
func (f *Float) Load() float32 { return math.Float32frombits(f.bits.Load()) }
