//go:build !cgo

package realtime

// A node app that is built without C cannot reach Mach's thread policies.

func currentThread() threadID     { return 0 }
func priorityFor(Device) Priority { return 0 }

// Current returns none.
func Current() Priority { return 0 }

// Adopt leaves the thread as it is.
func Adopt(Priority) {}

// Resign has nothing to undo.
func Resign() {}
