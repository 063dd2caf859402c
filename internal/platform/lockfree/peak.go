package lockfree

import (
	"math"
	"sync/atomic"
)

// Peak holds the greatest level raised since it was last taken.
type Peak struct{ bits atomic.Uint32 }

// Raise offers a level, which must not be negative: such floats are ordered as
// their bits are. Writer.
func (p *Peak) Raise(level float32) {
	if b := math.Float32bits(level); b > p.bits.Load() {
		p.bits.Store(b)
	}
}

// Take returns the peak and starts a new one. Reader.
func (p *Peak) Take() float32 { return math.Float32frombits(p.bits.Swap(0)) }
