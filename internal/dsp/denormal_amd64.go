package dsp

// flushBits are flush-to-zero and denormals-are-zero in MXCSR.
const flushBits = 1<<15 | 1<<6

func floatMode() FloatMode
func setFloatMode(mode FloatMode)
