package dsp

import "tutti/latencycomp"

// Adapter feeds blocks of any length to a process that needs one fixed length.
type Adapter struct {
	block   Stereo // processed frames after at, fresh ones before it
	at      int
	process func(Stereo)
}

// NewAdapter returns an adapter that calls process with size frames at a time,
// to be changed in place.
func NewAdapter(size int, process func(Stereo)) *Adapter {
	return &Adapter{block: NewStereo(size), process: process}
}

// Delay returns the adapter's true delay: one block, whatever it is fed.
func (a *Adapter) Delay() latencycomp.Frames { return latencycomp.Frames(len(a.block[0])) }

// Process passes s through the process, in place.
func (a *Adapter) Process(s Stereo) {
	for i := range s[0] {
		s[0][i], a.block[0][a.at] = a.block[0][a.at], s[0][i]
		s[1][i], a.block[1][a.at] = a.block[1][a.at], s[1][i]
		a.at++
		if a.at == len(a.block[0]) {
			a.process(a.block)
			a.at = 0
		}
	}
}

// Reset empties the adapter.
func (a *Adapter) Reset() {
	Clear(a.block)
	a.at = 0
}
