// Package footer is the line along the bottom of the window: news on the left, and
// on the right a hint about what is under the pointer. News never opens a dialog,
// which would stand between a player and the mixer.
package footer
