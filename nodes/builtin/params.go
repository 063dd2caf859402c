package builtin

import (
	"strings"

	"tutti/internal/dsp"
	"tutti/nodes"
)

// Shorthand for the tables of parameters and presets.

func number(key, label, unit string, low, start, high float64, taper nodes.Taper) nodes.Param {
	return nodes.Param{Key: key, Label: label, Unit: unit, Min: low, Max: high, Default: nodes.Value{Number: start}, Taper: taper}
}

func integer(key, label, unit string, low, start, high float64) nodes.Param {
	p := number(key, label, unit, low, start, high, nodes.FineLow)
	p.Kind = nodes.Integer
	return p
}

func decibels(key, label string, low, start, high float64) nodes.Param {
	return number(key, label, "dB", low, start, high, nodes.Linear)
}

// level is a gain that goes all the way down to silence.
func level(key, label string) nodes.Param {
	return withMin("-inf", number(key, label, "dB", dsp.Silence, 0, 24, nodes.FineHigh))
}

func hertz(key, label string, low, start, high float64) nodes.Param {
	return number(key, label, "Hz", low, start, high, nodes.Logarithmic)
}

func millis(key, label string, low, start, high float64) nodes.Param {
	return number(key, label, "ms", low, start, high, nodes.FineLow)
}

func percent(key, label string, start float64) nodes.Param {
	return number(key, label, "%", 0, start, 100, nodes.Linear)
}

func toggle(key, label string) nodes.Param {
	return nodes.Param{Key: key, Label: label, Kind: nodes.Switch, Max: 1}
}

func choice(key, label string, start int, choices ...string) nodes.Param {
	return nodes.Param{
		Key: key, Label: label, Kind: nodes.Choice, Choices: choices,
		Max: float64(len(choices) - 1), Default: nodes.Value{Number: float64(start)},
	}
}

func text(key, label string, kind nodes.Kind, start string) nodes.Param {
	return nodes.Param{Key: key, Label: label, Kind: kind, Default: nodes.Value{Text: start}}
}

func withMin(label string, p nodes.Param) nodes.Param {
	p.MinLabel = label
	return p
}

func evenly(p nodes.Param) nodes.Param {
	p.Taper = nodes.Linear
	return p
}

// preset reads settings such as "ratio=4 attack_ms=10".
func preset(name, settings string) nodes.Preset {
	p := nodes.Preset{Name: name, Values: map[string]string{}}
	for setting := range strings.FieldsSeq(settings) {
		key, value, _ := strings.Cut(setting, "=")
		p.Values[key] = value
	}
	return p
}

// Note lengths for whatever follows the tempo: "." is dotted, "t" a triplet.
var (
	divisionNames = []string{"1/32", "1/16t", "1/16", "1/8t", "1/16.", "1/8", "1/4t", "1/8.", "1/4", "1/4.", "1/2", "1/1"}
	divisionBeats = []float64{0.125, 1.0 / 6, 0.25, 1.0 / 3, 0.375, 0.5, 2.0 / 3, 0.75, 1, 1.5, 2, 4}
)

const (
	eighth       = 5
	dottedEighth = 7
)

// Shorthand for reading values on the audio thread.

func gainOf(v nodes.Values, i int) float32 { return dsp.Gain(v.Float(i)) }

func shareOf(v nodes.Values, i int) float32 { return float32(v.Float(i) / 100) }

func framesOf(v nodes.Values, i int, rate nodes.Rate) float64 {
	return v.Float(i) * float64(rate) / 1000
}

// touch turns a velocity into a gain. With full sensitivity, half is 12 dB down.
func touch(velocity byte, sensitivity float32) float32 {
	return dsp.Lerp(1, float32(velocity)*float32(velocity)/(127*127), sensitivity)
}

// ramps readies each ramp for the rate.
func ramps(rate nodes.Rate, all ...*dsp.Ramp) {
	for _, r := range all {
		*r = dsp.NewRamp(rate)
	}
}
