package latencycomp

import (
	"math"
	"time"
)

const (
	// Callbacks come early and late. The clock averages them over this long.
	settleTime = 2 * time.Second
	// A block that is further off than this, and than four of its own lengths,
	// follows a gap in the stream and not mere jitter.
	gapTime = 60 * time.Millisecond
	// After an xrun, all blocks are off in one direction. Once that has lasted for
	// this long, and for eight of them, the clock steps by the least of their errors.
	slipTime  = 100 * time.Millisecond
	leastSlip = 300 * time.Microsecond
)

// Clock is the latency clock. It tells the earliest time at which an event can
// still sound, which is the end of what is already rendered, and converts
// between the engine's frames and host time. The zero value is ready for
// Begin, and a copy is a reading.
type Clock struct {
	rate   Rate
	end    Frames
	base   HostTime
	offset float64 // nanoseconds from base to end
	age    float64 // seconds since the last gap

	lastError float64 // how late the last block was, in nanoseconds
	jitter    float64 // the mean change of that error from one block to the next
	slip      float64 // the least error in the present run of blocks that are all early, or all late
	slipped   int     // how many blocks that run has
}

// ClockAt returns a reading in which a frame is the earliest, and has that time.
func ClockAt(rate Rate, earliest Frames, at HostTime) Clock {
	return Clock{rate: rate, end: earliest, base: at}
}

// Begin notes that the n frames from start are about to be rendered, the first
// of them for the given time. Audio thread.
func (c *Clock) Begin(rate Rate, start Frames, n int, at HostTime) {
	length := float64(n) / float64(rate)
	late := float64(at-c.base) - c.offset
	if rate != c.rate || start != c.end || math.Abs(late) > max(float64(gapTime), 4e9*length) {
		c.age, c.slipped = 0, 0
	} else {
		late -= c.step(late, length)
	}
	c.age = min(c.age+length, max(length, settleTime.Seconds()))
	c.rate = rate
	c.end = start
	c.base = at
	c.offset = -late * (1 - length/c.age)
}

// step returns how far the clock has to jump, which is mostly not at all.
func (c *Clock) step(late, length float64) float64 {
	if math.Abs(late) < max(float64(leastSlip), 2*c.jitter) || late*c.slip < 0 {
		c.slipped = 0
	}
	if c.slipped == 0 || math.Abs(late) < math.Abs(c.slip) {
		c.slip = late
	}
	c.jitter += (math.Abs(late-c.lastError) - c.jitter) / 256
	c.lastError = late
	c.slipped++
	if c.slipped < 8 || float64(c.slipped)*length < slipTime.Seconds() {
		return 0
	}
	c.slipped = 0
	return c.slip
}

// Advance notes that n more frames are rendered. Audio thread.
func (c *Clock) Advance(n int) {
	c.end += Frames(n)
	c.offset += float64(n) * 1e9 / float64(c.rate)
}

// Earliest returns the first frame that is not rendered yet.
func (c Clock) Earliest() Frames { return c.end }

// TimeAt returns the host time of a frame.
func (c Clock) TimeAt(frame Frames) HostTime {
	return c.base + HostTime(math.Round(c.offset+float64(frame-c.end)*1e9/float64(max(c.rate, 1))))
}

// FrameAt returns the frame nearest to a host time, be it past or to come.
func (c Clock) FrameAt(t HostTime) Frames {
	return c.end + Frames(math.Round((float64(t-c.base)-c.offset)*float64(c.rate)/1e9))
}

// Schedule returns the frame on which an event that is due at a time sounds:
// its own, or the earliest if it is late. For "now", pass any time in the past.
func (c Clock) Schedule(due HostTime) Frames { return max(c.FrameAt(due), c.end) }

// Live returns the frame for an event that was played at a time. With a delay
// of at least a block none is late, so they all keep their spacing.
func (c Clock) Live(arrival HostTime, delay Frames) Frames {
	return max(c.FrameAt(arrival)+delay, c.end)
}
