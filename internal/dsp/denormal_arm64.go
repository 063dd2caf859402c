package dsp

// flushBits is flush-to-zero in FPCR.
const flushBits = 1 << 24

func floatMode() FloatMode
func setFloatMode(mode FloatMode)
