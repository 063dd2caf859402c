package latencycomp

import "time"

// PresentationClock gives one node its host time: the block's, plus the
// node's presentation latency. The zero value is ready.
//
// When that latency falls, say from 100 ms to 0, the time does not jump back.
// It runs at half speed, and has caught up 200 ms later.
type PresentationClock struct {
	earliest HostTime
}

// Next returns the node's host time for a block that starts at the given time
// and lasts for length. Audio thread.
func (c *PresentationClock) Next(block HostTime, presentation, length time.Duration) HostTime {
	now := max(block.Add(presentation), c.earliest)
	c.earliest = now.Add((length + 1) / 2)
	return now
}
