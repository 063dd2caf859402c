package nodes

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"tutti/internal/media/ports"
	"tutti/internal/platform/decimal"
	"tutti/internal/platform/suggest"
)

// Kind is what a parameter holds.
type Kind uint8

// The first four kinds use [Value.Number], and the others [Value.Text].
const (
	Number  Kind = iota
	Integer      // a whole number
	Switch       // 0 or 1
	Choice       // an index into Choices
	File         // a path, absolute by the time a node sees it
	Steps        // StepCount characters: "." rests, "x" plays, "X" accents
	Inputs       // device inputs: "1" or "1/2"
	Outputs      // device outputs, likewise
)

// StepCount is the length of a [Steps] pattern.
const StepCount = 16

// Taper is how a knob's travel maps to a parameter's range.
type Taper uint8

const (
	// Linear spreads the range evenly.
	Linear Taper = iota
	// Logarithmic gives equal ratios equal travel. Min must be above 0.
	Logarithmic
	// FineLow spends most of the travel near Min.
	FineLow
	// FineHigh spends most of the travel near Max, as a fader does.
	FineHigh
)

// Param describes one parameter.
type Param struct {
	Key     string   `json:"key,omitempty"`   // as in a session: "lookahead_ms"
	Label   string   `json:"label,omitempty"` // as in the window: "Look-ahead"
	Kind    Kind     `json:"kind,omitempty"`
	Unit    string   `json:"unit,omitempty"` // "dB", "Hz", "ms", "%"
	Min     float64  `json:"min,omitempty"`
	Max     float64  `json:"max,omitempty"`
	Default Value    `json:"default,omitzero"`
	Taper   Taper    `json:"taper,omitempty"`
	Choices []string `json:"choices,omitempty"`
	// MinLabel, if set, names a special meaning of Min, such as "off".
	MinLabel string `json:"min_label,omitempty"`
	// Alias is another key that is understood, but never written.
	Alias string `json:"alias,omitempty"`
	// Levels, if set, holds a number for each choice, which is understood too.
	Levels []float64 `json:"levels,omitempty"`
	// Group names the part of the node that it belongs to, such as "Filter".
	Group string `json:"group,omitempty"`
	// Hidden keeps it off the panel. Its key still works.
	Hidden bool `json:"hidden,omitempty"`
	Role   Role `json:"role,omitempty"`
	// DefaultText is a plugin's own text for the default, if it has texts for this parameter.
	DefaultText string `json:"default_text,omitempty"`
}

// Value is the setting of one parameter.
type Value struct {
	Number float64 `json:"number,omitempty"`
	Text   string  `json:"text,omitempty"`
}

// Values holds a value for each of a type's parameters, in their order. The
// host never changes one that it has handed out.
type Values []Value

// Same reports whether two sets are the very same one, and so have not changed.
func (v Values) Same(other Values) bool {
	return len(v) == len(other) && (len(v) == 0 || &v[0] == &other[0])
}

// Float returns parameter i as a number.
func (v Values) Float(i int) float64 { return v[i].Number }

// Int returns parameter i as a whole number or a choice.
func (v Values) Int(i int) int { return int(v[i].Number) }

// On returns parameter i as a switch.
func (v Values) On(i int) bool { return v[i].Number != 0 }

const longestPath = 4096

// Parse reads a value as a user types it, with or without its unit, and checks
// its range.
func (p Param) Parse(text string) (Value, error) {
	switch p.Kind {
	case Number, Integer:
		return p.parseNumber(text)
	case Switch:
		return parseSwitch(text)
	case Choice:
		i := slices.IndexFunc(p.Choices, func(c string) bool { return strings.EqualFold(c, text) })
		if x, err := strconv.ParseFloat(text, 64); i < 0 && err == nil {
			i = slices.Index(p.Levels, x)
		}
		if i < 0 {
			return Value{}, suggest.Unknown("choice", text, p.Choices)
		}
		return Value{Number: float64(i)}, nil
	case Steps:
		if len(text) != StepCount || strings.Trim(text, ".xX") != "" {
			return Value{}, fmt.Errorf(`%q is not %d steps of ".", "x" or "X"`, suggest.Clip(text), StepCount)
		}
	case Inputs, Outputs:
		pair, err := ports.Parse(text)
		return Value{Text: pair.String()}, err
	case File:
		if strings.ContainsRune(text, 0) {
			return Value{}, errors.New("a path cannot hold a NUL character")
		} else if len(text) > longestPath {
			return Value{}, fmt.Errorf("the path is longer than the limit of %d bytes", longestPath)
		}
	}
	return Value{Text: text}, nil
}

func parseSwitch(text string) (Value, error) {
	switch strings.ToLower(text) {
	case "true", "on", "yes", "1", "1.0":
		return Value{Number: 1}, nil
	case "false", "off", "no", "0", "0.0":
		return Value{}, nil
	}
	return Value{}, fmt.Errorf("%q is neither true nor false", suggest.Clip(text))
}

func (p Param) parseNumber(text string) (Value, error) {
	digits := strings.ToLower(strings.TrimSpace(text))
	digits = strings.TrimSpace(strings.TrimSuffix(digits, strings.ToLower(p.Unit)))
	if p.MinLabel != "" && strings.EqualFold(digits, p.MinLabel) {
		return Value{Number: p.Min}, nil
	}
	digits, thousands := strings.CutSuffix(digits, "k")
	scale := 1.0
	if thousands {
		scale = 1000
	}
	x, err := decimal.Parse(strings.TrimSpace(digits), p.Min/scale, p.Max/scale)
	x *= scale
	text = suggest.Clip(text)
	switch {
	case errors.As(err, new(decimal.Ambiguous)):
		return Value{}, err
	case errors.Is(err, strconv.ErrSyntax) || math.IsNaN(x):
		return Value{}, fmt.Errorf("%q is not a number", text)
	case x < p.Min || x > p.Max:
		limits := fmt.Sprintf("%s to %s %s", plain(p.Min), plain(p.Max), p.Unit)
		return Value{}, fmt.Errorf("%s is out of range (%s)", text, strings.TrimSpace(limits))
	case p.Kind == Integer && x != math.Trunc(x):
		return Value{}, fmt.Errorf("%s is not a whole number", text)
	}
	return Value{Number: x}, nil
}

// Typed returns the key that a person would type: the alias, if the key is only a
// number.
func (p Param) Typed() string {
	if p.Alias != "" && strings.Trim(p.Key, "0123456789") == "" {
		return p.Alias
	}
	return p.Key
}

// Holds reports whether a value is one that the parameter can have.
func (p Param) Holds(v Value) bool {
	if p.Kind > Choice {
		_, err := p.Parse(v.Text)
		return err == nil
	}
	return v.Number >= p.Min && v.Number <= p.Max && (p.Kind == Number || v.Number == math.Trunc(v.Number))
}

// Format writes a value so that Parse reads it back exactly.
func (p Param) Format(v Value) string {
	switch p.Kind {
	case Number, Integer:
		return plain(v.Number)
	case Switch:
		return strconv.FormatBool(v.Number != 0)
	case Choice:
		return p.Choices[int(v.Number)]
	default:
		return v.Text
	}
}

func plain(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }
