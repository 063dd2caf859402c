package link

import (
	"math"

	"tutti/nodes"
)

// micros is a time or a length in microseconds. Local time is this computer's,
// and ghost time the session's, which reads 0 when the session is founded.
type micros int64

const (
	millisecond micros = 1000
	second             = 1000 * millisecond
	never       micros = math.MaxInt64
)

// microbeats counts millionths of a beat.
type microbeats int64

// farthest bounds every time and beat, so that no sum of them overflows, even
// in nanoseconds. It is 35 years, or 2 years of beats at the fastest tempo.
const farthest = 1 << 50

// MinTempo and MaxTempo are the protocol's range. Others are clamped to it.
const (
	MinTempo nodes.Tempo = 20
	MaxTempo nodes.Tempo = 999
)

func inRange[T micros | microbeats](x T) bool { return -farthest <= x && x <= farthest }

func nearest[T micros | microbeats](x float64) T {
	return T(math.Round(min(max(x, -farthest), farthest)))
}

func toMicrobeats(b nodes.Beats) microbeats { return nearest[microbeats](1e6 * float64(b)) }

func toBeats(b microbeats) nodes.Beats { return nodes.Beats(b) / 1e6 }

// beatLength returns a tempo as it travels. All arithmetic uses this rounded
// figure, as the other peers' does: the exact one would drift away from them.
func beatLength(tempo nodes.Tempo) micros {
	return nearest[micros](60e6 / float64(min(max(tempo, MinTempo), MaxTempo)))
}

// timeline is a line through an origin, from ghost time to the session's beat.
// Of two in one session, the one whose origin has the greater beat is in force.
type timeline struct {
	perBeat micros
	beat    microbeats
	time    micros
}

func (l timeline) tempo() nodes.Tempo { return 60e6 / nodes.Tempo(l.perBeat) }

func (l timeline) beatAt(ghost micros) microbeats {
	return nearest[microbeats](float64(l.beat) + float64(ghost-l.time)*1e6/float64(l.perBeat))
}

func (l timeline) timeAt(beat microbeats) micros {
	return nearest[micros](float64(l.time) + float64(beat-l.beat)*float64(l.perBeat)/1e6)
}

// from returns the same line with its origin at another beat.
func (l timeline) from(beat microbeats) timeline { return timeline{l.perBeat, beat, l.timeAt(beat)} }

// over returns the same line with an origin that outranks an old line's, and
// that a change made later than now will outrank in turn.
func (l timeline) over(old timeline, now micros) timeline {
	return l.from(max(old.beatAt(now), old.beat+1))
}
