// Package footer is the line along the bottom of the window: the progress of loading,
// news, and a hint about what is under the pointer. News never opens a dialog,
// which would stand between a player and the mixer.
package footer
