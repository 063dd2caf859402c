// Package dsp holds the small signal-processing units that the mixer and the
// built-in nodes share. A constructor may allocate; no other function does.
package dsp
