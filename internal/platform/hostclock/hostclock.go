// Package hostclock reads the system-wide monotonic clock.
package hostclock

import "tutti/latencycomp"

// Now returns the host time. Any thread.
func Now() latencycomp.HostTime { return latencycomp.HostTime(nanotime()) }
