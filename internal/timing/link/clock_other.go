//go:build !linux

package link

import "time"

// rawClock has nothing to follow where NTP leaves the host clock alone.
type rawClock struct{}

func (*rawClock) lead() time.Duration { return 0 }
