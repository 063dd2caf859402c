//go:build !linux

package realtime

import "time"

// Sharpen has nothing to do here.
func Sharpen() {}

// Sleep is time.Sleep.
func Sleep(d time.Duration) { time.Sleep(d) }

// Yield leaves the process as it is.
func Yield() {}

// PreferHugePages leaves that to the system.
func PreferHugePages([]float32) {}
