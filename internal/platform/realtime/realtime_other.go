//go:build !linux

package realtime

import "time"

// Idle is the limit for a thread that has nothing to do until it is rung. On macOS
// only the other process can ring, so it has to look up now and then.
const Idle = 200 * time.Millisecond

// Sharpen has nothing to do here.
func Sharpen() {}

// Sleep is time.Sleep.
func Sleep(d time.Duration) { time.Sleep(d) }

// Yield leaves the process as it is.
func Yield() {}

// PreferHugePages leaves that to the system.
func PreferHugePages([]float32) {}

// prepare has nothing to start, since a thread here needs nobody's leave.
func prepare() {}

func awaitingAnswer() bool { return false }
