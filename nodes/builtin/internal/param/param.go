// Package param is the built-in nodes' shorthand for their tables of parameters and
// presets, and for reading values on the audio thread.
package param

import (
	"strings"

	"tutti/internal/dsp"
	"tutti/nodes"
)

// The categories of the node list.
const (
	Sources  = "Sources"
	MIDI     = "MIDI"
	Tone     = "Tone"
	Dynamics = "Dynamics"
	Motion   = "Time and space"
	Tools    = "Tools"
)

// Number is a value from low to high, whose default is start.
func Number(key, label, unit string, low, start, high float64, taper nodes.Taper) nodes.Param {
	return nodes.Param{Key: key, Label: label, Unit: unit, Min: low, Max: high, Default: nodes.Value{Number: start}, Taper: taper}
}

// Integer is a whole number, with most of its travel near low.
func Integer(key, label, unit string, low, start, high float64) nodes.Param {
	p := Number(key, label, unit, low, start, high, nodes.FineLow)
	p.Kind = nodes.Integer
	return p
}

// Decibels is a level within a range.
func Decibels(key, label string, low, start, high float64) nodes.Param {
	return Number(key, label, "dB", low, start, high, nodes.Linear)
}

// Level is a gain that goes all the way down to silence.
func Level(key, label string) nodes.Param {
	return WithMinLabel("-inf", Number(key, label, "dB", dsp.Silence, 0, 24, nodes.FineHigh))
}

// Hertz is a frequency.
func Hertz(key, label string, low, start, high float64) nodes.Param {
	return Number(key, label, "Hz", low, start, high, nodes.Logarithmic)
}

// Millis is a time in milliseconds.
func Millis(key, label string, low, start, high float64) nodes.Param {
	return Number(key, label, "ms", low, start, high, nodes.FineLow)
}

// Percent runs from 0 to 100.
func Percent(key, label string, start float64) nodes.Param {
	return Number(key, label, "%", 0, start, 100, nodes.Linear)
}

// Toggle is a switch that starts off, or a button.
func Toggle(key, label string) nodes.Param {
	return nodes.Param{Key: key, Label: label, Kind: nodes.Switch, Max: 1}
}

// Choice is one of several words; start is the index of the default.
func Choice(key, label string, start int, choices ...string) nodes.Param {
	return nodes.Param{
		Key: key, Label: label, Kind: nodes.Choice, Choices: choices,
		Max: float64(len(choices) - 1), Default: nodes.Value{Number: float64(start)},
	}
}

// Text is a file, a pattern or a pair of ports.
func Text(key, label string, kind nodes.Kind, start string) nodes.Param {
	return nodes.Param{Key: key, Label: label, Kind: kind, Default: nodes.Value{Text: start}}
}

// WithMinLabel names a special meaning of the lowest value, such as "off".
func WithMinLabel(label string, p nodes.Param) nodes.Param {
	p.MinLabel = label
	return p
}

// Linear spreads a parameter's range evenly over its knob.
func Linear(p nodes.Param) nodes.Param {
	p.Taper = nodes.Linear
	return p
}

// Preset reads settings such as "ratio=4 attack_ms=10".
func Preset(name, settings string) nodes.Preset {
	p := nodes.Preset{Name: name, Values: map[string]string{}}
	for setting := range strings.FieldsSeq(settings) {
		key, value, _ := strings.Cut(setting, "=")
		p.Values[key] = value
	}
	return p
}

// Gain returns parameter i, which is in decibels, as a factor.
func Gain(v nodes.Values, i int) float32 { return dsp.Gain(v.Float(i)) }

// Share returns parameter i, which is a percentage, as a fraction.
func Share(v nodes.Values, i int) float32 { return float32(v.Float(i) / 100) }

// Frames returns parameter i, which is in milliseconds, as frames.
func Frames(v nodes.Values, i int, rate nodes.Rate) float64 {
	return v.Float(i) * float64(rate) / 1000
}

// VelocityGain turns a velocity into a gain. With full sensitivity, half is 12 dB down.
func VelocityGain(velocity byte, sensitivity float32) float32 {
	return dsp.Lerp(1, float32(velocity)*float32(velocity)/(127*127), sensitivity)
}
