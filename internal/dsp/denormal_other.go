//go:build !amd64 && !arm64

package dsp

// Other processors keep their denormals: slower in a decay, but correct.
const flushBits = 0

func floatMode() FloatMode   { return 0 }
func setFloatMode(FloatMode) {}
