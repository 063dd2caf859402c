// Package toolbar is the row for playing, under the header: scenes on the left, and
// the count-in and MIDI on the right.
package toolbar
