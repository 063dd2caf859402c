package nodes

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Beats counts quarter notes.
type Beats float64

// Tempo is in quarter notes per minute.
type Tempo float64

// FramesPerBeat returns the length of a quarter note.
func (t Tempo) FramesPerBeat(rate Rate) float64 { return float64(rate) * 60 / float64(t) }

// Metre is a time signature, such as 6/8.
type Metre struct {
	Count int // pulses in a bar
	Unit  int // the note that is one pulse: 4 is a quarter note
}

// Pulse returns the length of one counted note.
func (m Metre) Pulse() Beats { return 4 / Beats(m.Unit) }

// Bar returns the length of a bar.
func (m Metre) Bar() Beats { return Beats(m.Count) * m.Pulse() }

// Locate returns the bar and the pulse that a beat falls in, both from 0, if bars
// begin on beat 0. For the transport's own bar, use [Sync.Locate].
func (m Metre) Locate(beat Beats) (bar, pulse int) {
	pulses := math.Floor(float64(beat/m.Pulse()) + 1e-9)
	bar = int(math.Floor(pulses / float64(m.Count)))
	return bar, int(pulses) - bar*m.Count
}

func (m Metre) String() string { return fmt.Sprintf("%d/%d", m.Count, m.Unit) }

// MarshalText writes the metre as String does.
func (m Metre) MarshalText() ([]byte, error) { return []byte(m.String()), nil }

// UnmarshalText reads a metre such as "7/8".
func (m *Metre) UnmarshalText(text []byte) error {
	top, bottom, _ := strings.Cut(string(text), "/")
	count, _ := strconv.Atoi(strings.TrimSpace(top))
	unit, _ := strconv.Atoi(strings.TrimSpace(bottom))
	if count < 1 || count > 32 || (unit != 2 && unit != 4 && unit != 8 && unit != 16) {
		return fmt.Errorf(`%.40q is not a metre such as "7/8": 1 to 32 over 2, 4, 8 or 16`, text)
	}
	*m = Metre{count, unit}
	return nil
}

// Sync is the state of the host's transport at one frame.
type Sync struct {
	Rate  Rate
	Tempo Tempo
	Metre Metre

	Playing    bool // also during a count-in
	Recording  bool
	CountingIn bool

	// Beat and Position are negative during a count-in, stand still while the
	// transport is stopped, and jump back on a rewind.
	Beat     Beats
	Position Frames

	// Origin is the bar line on which Metre began: beat 0, unless the metre has changed
	// during play. [Sync.Locate] and [Grid] count from it.
	Origin BarLine
	// Resume is where a count-in leads. It is zero at any other time.
	Resume Place
}

// FramesPerBeat returns the length of a quarter note.
func (s Sync) FramesPerBeat() float64 { return s.Tempo.FramesPerBeat(s.Rate) }

// After returns the state n frames on, if nothing changes meanwhile.
func (s Sync) After(n Frames) Sync {
	if s.Playing {
		s.Beat += Beats(float64(n) / s.FramesPerBeat())
		s.Position += n
	}
	return s
}
