// Package arpeggio knows which keys an arpeggiator holds, and which it plays next. It knows
// nothing of time, and never allocates.
package arpeggio

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"tutti/internal/media/midi"
	"tutti/nodes"
	"tutti/nodes/builtin/internal/noteout"
)

const (
	// MostKeys is how many keys count at once. One more replaces the oldest.
	MostKeys = 32
	// MostOctaves is the widest that a pattern can be.
	MostOctaves = 4
)

// Pattern is an order of keys.
type Pattern int

// The patterns. Those that turn round do not play the top or the bottom twice.
const (
	Up Pattern = iota
	Down
	UpDown
	DownUp
	AsPlayed
	Random
	Chord
)

// PatternNames has the patterns' words in a session, by their numbers.
var PatternNames = []string{"up", "down", "up-down", "down-up", "played", "random", "chord"}

// Key is a note of the arpeggio.
type Key struct {
	noteout.Note
	Velocity byte
	down     bool // a finger is on it, and not just the pedal or the latch
}

// Keys is the keys of an arpeggio, and how far it has got. The zero value has none.
type Keys struct {
	room   [MostKeys]Key // the first count of them, in the order that they were played
	count  int
	pedals [16]bool
	latch  bool
	steps  int // taken since the first of these keys
	random rand.PCG
}

func (k *Keys) held() []Key { return k.room[:k.count] }

// Empty reports whether there is nothing to play.
func (k *Keys) Empty() bool { return k.count == 0 }

func (k *Keys) drop(unwanted func(Key) bool) { k.count = len(slices.DeleteFunc(k.held(), unwanted)) }

// DropLatched keeps only the keys that a finger or the pedal holds.
func (k *Keys) DropLatched() {
	k.drop(func(key Key) bool { return !key.down && !k.pedals[key.Channel] })
}

// SetLatch says whether keys stay once they are let go, until the next chord.
func (k *Keys) SetLatch(on bool) {
	k.latch = on
	if !on {
		k.DropLatched()
	}
}

// Follow takes a message, and reports whether it was for the arpeggio alone. The sustain pedal
// is: it holds keys here, and would only blur the steps further down the chain.
func (k *Keys) Follow(m nodes.MIDI) (used bool) {
	controller := m.Kind() == nodes.ControlChange
	switch {
	case m.Kind() == nodes.NoteOn:
		k.press(Key{noteout.Of(m), m.Data2, true})
		return true
	case m.Kind() == nodes.NoteOff:
		for i, key := range k.held() {
			k.room[i].down = key.down && key.Note != noteout.Of(m)
		}
		used = true
	case controller && m.Data1 == nodes.Sustain:
		k.pedals[m.Channel()] = m.Data2 >= 64
		used = true
	case controller && m.Data1 == midi.ResetControllers:
		k.pedals[m.Channel()] = false
	case midi.EndsNotes(m):
		k.drop(func(key Key) bool { return int(key.Channel) == m.Channel() })
	}
	k.SetLatch(k.latch)
	return used
}

func (k *Keys) press(key Key) {
	if !slices.ContainsFunc(k.held(), func(other Key) bool { return other.down }) {
		k.DropLatched()
	}
	if k.Empty() {
		k.steps = 0
	}
	k.drop(func(other Key) bool { return other.Note == key.Note })
	if k.count == MostKeys {
		k.count = len(slices.Delete(k.held(), 0, 1))
	}
	k.room[k.count] = key
	k.count++
}

// Next takes a step, and appends its notes to a list that has room for [MostKeys].
func (k *Keys) Next(notes []Key, pattern Pattern, octaves int) []Key {
	if k.Empty() {
		return notes
	}
	step := k.steps
	k.steps++
	if pattern == Chord {
		return k.appendOctave(notes, step%octaves)
	}
	var room [MostKeys * MostOctaves]Key
	run := room[:0]
	for octave := range octaves {
		run = k.appendOctave(run, octave)
	}
	if pattern != AsPlayed {
		slices.SortStableFunc(run, func(a, b Key) int { return cmp.Compare(a.Key, b.Key) })
		run = slices.CompactFunc(run, func(a, b Key) bool { return a.Note == b.Note })
	}
	return append(notes, run[k.place(pattern, step, len(run))])
}

// appendOctave leaves out what would be above the highest key.
func (k *Keys) appendOctave(notes []Key, octave int) []Key {
	for _, key := range k.held() {
		key.Key += byte(12 * octave)
		if key.Key < 128 {
			notes = append(notes, key)
		}
	}
	return notes
}

// place returns which of a run of notes a step plays.
func (k *Keys) place(pattern Pattern, step, length int) int {
	top := length - 1
	thereAndBack := step % max(1, 2*top)
	turning := min(thereAndBack, 2*top-thereAndBack)
	switch pattern {
	case Down:
		return top - step%length
	case UpDown:
		return turning
	case DownUp:
		return top - turning
	case Random:
		return int(k.random.Uint64() % uint64(length))
	default:
		return step % length
	}
}
