package dsp

import (
	"tutti/internal/dsp/vec"
	"tutti/latencycomp"
)

// Cascade is four filters in a row. While none of them glides, they run as one
// [vec.System], several times as fast.
type Cascade struct {
	system  vec.System
	state   [2][vec.Width]float32 // by side; the filters' own are copied from it
	current bool                  // whether system matches the filters' present sections
	filters [vec.Width / 2]Filter
}

// NewCascade returns a cascade that starts at the first sections it is given.
func NewCascade(rate latencycomp.Rate) (c Cascade) {
	for i := range c.filters {
		c.filters[i] = NewFilter(rate)
	}
	return c
}

// Set aims one of the four at a new section.
func (c *Cascade) Set(i int, s Section) {
	if s != c.filters[i].target {
		c.filters[i].Set(s)
		c.current = false
	}
}

// Process filters s in place.
func (c *Cascade) Process(s *Stereo) {
	if !c.current {
		c.derive()
	}
	n, done := len(s[0]), 0
	if c.current {
		done = n &^ (vec.Width - 1)
		c.system.Run(&c.state, s[0][:done], s[1][:done])
	}
	for i := 0; i < len(c.filters) && done < n; i++ {
		f := &c.filters[i]
		for side := range f.state {
			f.state[side] = [2]float64{float64(c.state[side][2*i]), float64(c.state[side][2*i+1])}
		}
		f.Process(Slice(*s, done, n))
		for side, state := range f.state {
			c.state[side][2*i] = float32(state[0])
			c.state[side][2*i+1] = float32(state[1])
		}
	}
}

// derive works out the system, unless a filter is still gliding. It sets each input frame
// and each state to 1 in turn, and notes what the filters make of that.
func (c *Cascade) derive() {
	for i := range c.filters {
		if c.filters[i].left > 0 {
			return
		}
	}
	for cause := range c.system {
		var before [2 * vec.Width]float64 // frames, and then states
		before[cause] = 1
		now := before
		for i := range c.filters {
			c.filters[i].target.filter(now[:vec.Width], (*[2]float64)(now[vec.Width+2*i:]))
		}
		for i := range vec.Width {
			c.system[cause].Out[i] = float32(now[i])
			c.system[cause].Change[i] = float32(now[vec.Width+i] - before[vec.Width+i])
		}
	}
	c.current = true
}

// filter is [Filter.run] for one side, in double precision.
func (c Section) filter(s []float64, state *[2]float64) {
	a := 1 / (1 + c.g*(c.g+c.k))
	for i, x := range s {
		band := a * (state[0] + c.g*(x-state[1]))
		low := state[1] + c.g*band
		state[0] = 2*band - state[0]
		state[1] = 2*low - state[1]
		s[i] = c.dry*x + c.band*band + c.low*low
	}
}
