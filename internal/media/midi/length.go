package midi

import (
	"math"

	"tutti/nodes"
)

// overhang is how far a song may end from a line and still mean it: a sixteenth note. Sequencers
// put the end a tick late, and players hold the last note into the next bar.
const overhang nodes.Beats = 0.25

// Bars returns the song's musical length, in whole bars of a given length.
func (s *Song) Bars(bar nodes.Beats) nodes.Beats {
	length := bar * nodes.Beats(max(1, math.Ceil(float64(s.End.Beat/bar)-1e-9)))
	if shorter := length - bar; shorter > 0 && s.endsNear(shorter) {
		return shorter
	}
	return length
}

// OwnLength returns the song's musical length in seconds, by its own tempo. That is up to a beat
// if it ends near one, or else whole hundredths of a second.
func (s *Song) OwnLength() float64 {
	if beat := nodes.Beats(math.Round(float64(s.End.Beat))); s.Metrical && beat > 0 && s.endsNear(beat) {
		return s.End.Seconds + float64(beat-s.End.Beat)*s.lastBeatSeconds
	}
	return max(1, math.Ceil(s.End.Seconds*100-1e-9)) / 100
}

// endsNear reports whether the song ends close to a beat, and strikes no note from there on.
func (s *Song) endsNear(beat nodes.Beats) bool {
	return max(s.End.Beat-beat, beat-s.End.Beat) <= overhang && s.lastStruck < beat
}
