package mixer

import "time"

const seamTime = 5 * time.Millisecond

// seam hides the step between a node's output and the dry signal that stands in
// for a block which the node has missed. There is no overlap to crossfade, so the
// step is taken out, and what that leaves over is faded away.
type seam struct {
	length, left int
	dry          bool
	last, offset [2]float32
}

func (s *seam) join(left, right []float32, dry bool) {
	if dry != s.dry {
		s.dry = dry
		s.left = s.length
		s.offset = [2]float32{s.last[0] - left[0], s.last[1] - right[0]}
	}
	n := len(left)
	for i := range min(s.left, n) {
		s.left--
		share := float32(s.left) / float32(s.length)
		left[i] += s.offset[0] * share
		right[i] += s.offset[1] * share
	}
	s.last[0], s.last[1] = left[n-1], right[n-1]
}
