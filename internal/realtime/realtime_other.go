//go:build !linux

package realtime

import "time"

// Sharpen has nothing to do here.
func Sharpen() {}

// Sleep is time.Sleep.
func Sleep(d time.Duration) { time.Sleep(d) }

// Current is not known here.
func Current() Priority { return 0 }

// Adopt leaves the thread as it is.
func Adopt(Priority) {}

// CPU is not known here.
func CPU() int32 { return -1 }

func pin(int32) {}

// Yield leaves the process as it is.
func Yield() {}
