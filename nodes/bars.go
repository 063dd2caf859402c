package nodes

// BarLine is the start of a bar.
type BarLine struct {
	Beat Beats
	Bar  int // how many bars come before it
}

// Place is a point in the song.
type Place struct {
	Beat     Beats
	Position Frames
}

// Compound reports whether the pulses fall into several groups of three, as in 6/8.
func (m Metre) Compound() bool { return m.Count > 3 && m.Count%3 == 0 }

// origin returns the bar line from which bars are counted. A count-in counts back from
// beat 0, wherever it leads.
func (s *Sync) origin() BarLine {
	if s.Beat < 0 {
		return BarLine{}
	}
	return s.Origin
}

// Locate returns the bar and the pulse that the transport is in, both from 0. The bars of
// a count-in are negative.
func (s Sync) Locate() (bar, pulse int) {
	if s.Beat < 0 {
		return s.Metre.Locate(s.Beat)
	}
	// A metre begins on the frame nearest to its bar line, which may be just before it.
	bar, pulse = s.Metre.Locate(max(0, s.Beat-s.Origin.Beat))
	return s.Origin.Bar + bar, pulse
}

// BarStart returns the beat on which a bar begins, if the present metre lasts until then.
// Bars count from 0.
func (s Sync) BarStart(bar int) Beats {
	origin := s.origin()
	return origin.Beat + Beats(bar-origin.Bar)*s.Metre.Bar()
}

// NextBar returns the first bar line that falls on this frame or a later one.
func (s Sync) NextBar() BarLine {
	bar, _ := s.Locate()
	if s.FramesUntil(s.BarStart(bar)) < 0 {
		bar++
	}
	return BarLine{s.BarStart(bar), bar}
}

// FramesUntil returns how far it is to the frame nearest a beat, at the present tempo.
func (s Sync) FramesUntil(beat Beats) Frames {
	return Frames(nearestFrame(float64(beat-s.Beat) * s.FramesPerBeat()))
}

// InOneMetre returns the same bar and pulse, as they would lie if the song had always had
// its present metre. It is for code that finds bars by dividing the beat. Its beat jumps
// where the metre changes.
func (s Sync) InOneMetre() Sync {
	if s.Origin == (BarLine{}) {
		return s // That goes for the zero state too, which has no metre.
	}
	origin := s.origin()
	s.Beat += Beats(origin.Bar)*s.Metre.Bar() - origin.Beat
	if s.Resume.Beat > 0 {
		s.Resume.Beat += Beats(s.Origin.Bar)*s.Metre.Bar() - s.Origin.Beat
	}
	s.Origin = BarLine{}
	return s
}
