//go:build !amd64 && !arm64

package vec

// This processor has no kernels, so none of these is ever called.
const fast = false

func mix(_, _ *float32, _ int, _ float32)                       {}
func scale(_, _ *float32, _ int, _ float32)                     {}
func ramp(_ *float32, _ int, _, _, _ float32)                   {}
func peak(*float32, int) uint32                                 { return 0 }
func dot(_, _ *float32, _ int) float32                          { return 0 }
func run(_ *System, _ *[2][Width]float32, _, _ *float32, _ int) {}
func butterflies(_, _, _, _, _, _ *float32, _, _ int)           {}
func prefetch(*float32, int)                                    {}
