package dsp

import "runtime"

// FloatMode is a thread's floating-point control register.
type FloatMode uint64

// FlushDenormals makes this thread treat denormal numbers as zero, so that a
// decaying tail costs no more than a loud one. The goroutine stays on the
// thread until it calls Restore on the result.
func FlushDenormals() FloatMode {
	runtime.LockOSThread()
	before := floatMode()
	setFloatMode(before | flushBits)
	return before
}

// Restore undoes [FlushDenormals].
func (m FloatMode) Restore() {
	setFloatMode(m)
	runtime.UnlockOSThread()
}
