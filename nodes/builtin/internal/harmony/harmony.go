// Package harmony builds chords on keys, within a scale. Only its lists of names allocate.
package harmony

import "slices"

// named is a scale or a shape.
type named struct {
	name      string
	semitones []int // above the root
	// degrees, if a shape has them, are the steps of the scale that it takes in place of those.
	degrees []int
}

// The places of the default scale and shape in their lists.
const (
	Chromatic = 0
	Triad     = 1
)

// Sessions store names, but a mapping stores places, so both lists only ever grow at the end.
var (
	scales = []named{
		Chromatic: {name: "chromatic", semitones: []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11}},
		{name: "major", semitones: []int{0, 2, 4, 5, 7, 9, 11}},
		{name: "minor", semitones: []int{0, 2, 3, 5, 7, 8, 10}},
		{name: "harmonic-minor", semitones: []int{0, 2, 3, 5, 7, 8, 11}},
		{name: "melodic-minor", semitones: []int{0, 2, 3, 5, 7, 9, 11}},
		{name: "dorian", semitones: []int{0, 2, 3, 5, 7, 9, 10}},
		{name: "phrygian", semitones: []int{0, 1, 3, 5, 7, 8, 10}},
		{name: "lydian", semitones: []int{0, 2, 4, 6, 7, 9, 11}},
		{name: "mixolydian", semitones: []int{0, 2, 4, 5, 7, 9, 10}},
		{name: "locrian", semitones: []int{0, 1, 3, 5, 6, 8, 10}},
		{name: "major-pentatonic", semitones: []int{0, 2, 4, 7, 9}},
		{name: "minor-pentatonic", semitones: []int{0, 3, 5, 7, 10}},
		{name: "blues", semitones: []int{0, 3, 5, 6, 7, 10}},
		{name: "whole-tone", semitones: []int{0, 2, 4, 6, 8, 10}},
	}
	shapes = []named{
		{name: "single", semitones: []int{0}},
		Triad: {"triad", []int{0, 4, 7}, []int{0, 2, 4}},
		{"seventh", []int{0, 4, 7, 10}, []int{0, 2, 4, 6}},
		{"ninth", []int{0, 4, 7, 10, 14}, []int{0, 2, 4, 6, 8}},
		{"third", []int{0, 4}, []int{0, 2}},
		{"sus2", []int{0, 2, 7}, []int{0, 1, 4}},
		{"sus4", []int{0, 5, 7}, []int{0, 3, 4}},
		{name: "power", semitones: []int{0, 7, 12}},
		{name: "octave", semitones: []int{0, 12}},
		{name: "major", semitones: []int{0, 4, 7}},
		{name: "minor", semitones: []int{0, 3, 7}},
		{name: "major7", semitones: []int{0, 4, 7, 11}},
		{name: "minor7", semitones: []int{0, 3, 7, 10}},
		{name: "diminished", semitones: []int{0, 3, 6}},
		{name: "augmented", semitones: []int{0, 4, 8}},
	}
)

func names(list []named) (all []string) {
	for _, item := range list {
		all = append(all, item.name)
	}
	return all
}

// ScaleNames lists the scales by their numbers.
func ScaleNames() []string { return names(scales) }

// ShapeNames lists the shapes of chord by their numbers.
func ShapeNames() []string { return names(shapes) }

// Voicing is the keys of one chord, from the lowest up. The zero value has none.
type Voicing struct {
	keys  [6]byte // enough for a ninth and its bass
	count uint8
}

// Keys returns them.
func (v *Voicing) Keys() []byte { return v.keys[:v.count] }

// add leaves out a key that is there already, or that MIDI does not have.
func (v *Voicing) add(key int) {
	if key >= 0 && key < 128 && !slices.Contains(v.Keys(), byte(key)) {
		v.keys[v.count] = byte(key)
		v.count++
		slices.Sort(v.Keys())
	}
}

// Chord says what to play for a key.
type Chord struct {
	Shape, Scale int
	Root         int // the scale's, in semitones above C
	// Inversion is how often the lowest note is raised by an octave.
	Inversion int
	// Bass adds the chord's root, an octave down.
	Bass bool
}

// On returns the chord for a key. All its notes are in the scale.
func (c Chord) On(key int) (v Voicing) {
	root, shape := c.nearest(key), shapes[c.Shape]
	for i, semitones := range shape.semitones {
		voice := c.nearest(root + semitones)
		if shape.degrees != nil && c.Scale != Chromatic {
			voice = c.above(root, shape.degrees[i])
		}
		if i < c.Inversion%len(shape.semitones) {
			voice += 12
		}
		v.add(voice)
	}
	if c.Bass {
		v.add(root - 12)
	}
	return v
}

func (c Chord) inScale(key int) bool {
	return slices.Contains(scales[c.Scale].semitones, ((key-c.Root)%12+12)%12)
}

// nearest returns the closest key of the scale, or the lower of two.
func (c Chord) nearest(key int) int {
	for distance := 0; ; distance++ {
		if c.inScale(key - distance) {
			return key - distance
		}
		if c.inScale(key + distance) {
			return key + distance
		}
	}
}

// above returns the key so many steps of the scale higher.
func (c Chord) above(key, steps int) int {
	for steps > 0 {
		key++
		if c.inScale(key) {
			steps--
		}
	}
	return key
}
