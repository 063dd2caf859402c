package latencycomp

import (
	"math"
	"time"
)

// Frames counts sample frames: one sample on every side.
type Frames int64

// Rate is a sample rate in hertz.
type Rate int

// HostTime is a reading of the system-wide monotonic clock, in nanoseconds.
type HostTime int64

// Add returns the time d later.
func (t HostTime) Add(d time.Duration) HostTime { return t + HostTime(d) }

// Frames returns the whole number of frames nearest to d.
func (r Rate) Frames(d time.Duration) Frames {
	return Frames(math.Round(d.Seconds() * float64(r)))
}

// Duration returns how long f frames last.
func (r Rate) Duration(f Frames) time.Duration {
	seconds, rest := f/Frames(r), f%Frames(r)
	return time.Duration(seconds)*time.Second + time.Duration(rest)*time.Second/time.Duration(r)
}

// Range is the least and the greatest latency among the paths through a point.
type Range struct {
	Min Frames `json:"min"`
	Max Frames `json:"max"`
}

// Add returns the range after f more frames.
func (r Range) Add(f Frames) Range { return Range{r.Min + f, r.Max + f} }

// Union returns the range where two paths join.
func (r Range) Union(o Range) Range { return Range{min(r.Min, o.Min), max(r.Max, o.Max)} }
