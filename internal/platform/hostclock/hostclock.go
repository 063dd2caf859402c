// Package hostclock reads the system-wide monotonic clock.
package hostclock

import (
	_ "unsafe" // for go:linkname

	"tutti/latencycomp"
)

// The time package hides this reading behind an offset that differs from one
// process to the next. The runtime keeps the name stable for this use.
//
//go:linkname nanotime runtime.nanotime
func nanotime() int64

// Now returns the host time. Any thread.
func Now() latencycomp.HostTime { return latencycomp.HostTime(nanotime()) }
