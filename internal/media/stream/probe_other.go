//go:build !linux

package stream

// probe looks at a path again and again.
type probe struct{ path string }

func newProbe(path string) *probe { return &probe{path} }

func (p *probe) look() (v version, there bool) { return statVersion(p.path) }
