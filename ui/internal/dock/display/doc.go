// Package display is what nodes show in the dock beside their knobs: an EQ's curve,
// a drum grid, a waveform, a tuner. A new one is a file here and a case in [New].
package display
