package link

import (
	"time"

	"golang.org/x/sys/unix"

	"tutti/internal/platform/hostclock"
)

// leadStep is above the noise of a reading, and half a frame at 48 kHz.
const leadStep = 10 * time.Microsecond

// rawClock follows CLOCK_MONOTONIC_RAW, on which other Link programs run. NTP
// bends the host clock: by 40 ppm, it would part us from a program on this very
// computer by 1.2 ms between two measurements.
type rawClock struct{ last time.Duration }

func (c *rawClock) lead() time.Duration {
	// The thread may be interrupted between the two clocks, so the quickest of a
	// few readings counts, and only where it differs by more than the time that it took.
	lead, doubt := c.last, time.Hour
	for range 3 {
		var raw unix.Timespec
		before := hostclock.Now()
		err := unix.ClockGettime(unix.CLOCK_MONOTONIC_RAW, &raw)
		if half := time.Duration(hostclock.Now()-before) / 2; err == nil && half < doubt {
			lead, doubt = time.Duration(raw.Nano()-int64(before))-half, half
		}
	}
	if (lead - c.last).Abs() > leadStep+doubt {
		c.last = lead
	}
	return c.last
}
