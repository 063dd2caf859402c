package mixer

import (
	"time"

	"tutti/internal/dsp"
)

const seamTime = 5 * time.Millisecond

// seam hides the step between a node's output and the dry signal that stands in
// for a block which the node has missed. There is no overlap to crossfade, so the
// step is taken out, and what that leaves over is faded away.
type seam struct {
	length, left int
	dry          bool
	last, offset [2]float32
}

func (s *seam) join(audio dsp.Stereo, dry bool) {
	if dry != s.dry {
		s.dry, s.left, s.offset = dry, s.length, [2]float32{s.last[0] - audio[0][0], s.last[1] - audio[1][0]}
	}
	n := len(audio[0])
	for i := range min(s.left, n) {
		s.left--
		share := float32(s.left) / float32(s.length)
		audio[0][i] += s.offset[0] * share
		audio[1][i] += s.offset[1] * share
	}
	s.last = [2]float32{audio[0][n-1], audio[1][n-1]}
}
