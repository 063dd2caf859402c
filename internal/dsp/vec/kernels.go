//go:build amd64 || arm64

package vec

import (
	"runtime"

	"golang.org/x/sys/cpu"
)

var fast = runtime.GOARCH == "arm64" || cpu.X86.HasAVX2 && cpu.X86.HasFMA

// In all of these, n is a multiple of Width, and not 0.

//go:noescape
func mix(dst, src *float32, n int, gain float32)

//go:noescape
func scale(dst, src *float32, n int, gain float32)

//go:noescape
func ramp(s *float32, n int, end, slope, left float32)

//go:noescape
func peak(s *float32, n int) uint32

//go:noescape
func dot(a, b *float32, n int) float32

//go:noescape
func run(m *System, state *[2][Width]float32, left, right *float32, n int)

//go:noescape
func butterflies(dstRe, dstIm, srcRe, srcIm, wRe, wIm *float32, half, n int)

//go:noescape
func prefetch(s *float32, n int)
