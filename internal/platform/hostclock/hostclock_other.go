//go:build !windows

package hostclock

import _ "unsafe" // for go:linkname

// The time package hides this reading behind an offset that differs from one
// process to the next. The runtime keeps the name stable for this use.
//
//go:linkname nanotime runtime.nanotime
func nanotime() int64
