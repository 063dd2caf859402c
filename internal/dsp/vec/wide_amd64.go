package vec

import "golang.org/x/sys/cpu"

// Processors from before VBMI slow their clock for AVX-512.
var wide = cpu.X86.HasAVX512F && cpu.X86.HasAVX512VBMI

//go:noescape
func runWide(m *System, state *[2][Width]float32, left, right *float32, n int)
