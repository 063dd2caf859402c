package looper

import (
	"tutti/internal/dsp"
	"tutti/nodes"
)

// memory is the most recent audio that has come down the chain, by the engine's
// frames. Every pass is copied from here, so one can begin in the past.
type memory struct {
	ring       dsp.Stereo
	start, end nodes.Frames
}

func (m *memory) size() nodes.Frames { return nodes.Frames(len(m.ring[0])) }

func (m *memory) write(audio dsp.Stereo, at nodes.Frames) {
	if at != m.end {
		m.start = at
	}
	for side, samples := range audio {
		copied := copy(m.ring[side][at%m.size():], samples)
		copy(m.ring[side], samples[copied:])
	}
	m.end = at + nodes.Frames(len(audio[0]))
	m.start = max(m.start, m.end-m.size())
}

func (m *memory) Read(dst dsp.Stereo, at nodes.Frames, _ bool) {
	dsp.Clear(dst)
	from := max(at, m.start)
	to := min(at+nodes.Frames(len(dst[0])), m.end)
	for side := 0; side < 2 && from < to; side++ {
		part := dst[side][from-at : to-at]
		copied := copy(part, m.ring[side][from%m.size():])
		copy(part[copied:], m.ring[side])
	}
}
