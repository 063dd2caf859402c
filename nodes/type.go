package nodes

import (
	"slices"

	"tutti/internal/suggest"
)

// Type describes a kind of node.
type Type struct {
	Name     string // as in a session: "limiter"
	Title    string // as in the window: "Limiter"
	Category string
	Summary  string // one line, for the node list

	Params  []Param
	Presets []Preset
	// Source marks a node that adds a sound of its own to the chain.
	Source bool
	// Hears marks a node that gets MIDI, and Speaks one that emits it.
	Hears, Speaks bool
	// Tail marks an effect that rings on when it is bypassed: the host then
	// silences its input, and not its output.
	Tail bool
	// Actions are an [Actor]'s buttons. Only their keys and labels count.
	Actions []Param
	// StateSuffix ends the name of a [Keeper]'s file: ".wav".
	StateSuffix string

	Side    Side
	Display Display

	// New returns an unprepared node. Control thread.
	New func() Node `json:"-"`
	// Check, if set, refuses values that are in range but wrong at this rate.
	Check func(Values, Rate) error `json:"-"`
}

// Side says what the host feeds to [Block.Side].
type Side uint8

const (
	// NoSide is a node with no side input.
	NoSide Side = iota
	// Sidechain is the channel that the user chose, before its fader.
	Sidechain
	// DeviceInput is the ports named by the node's [Inputs] parameter.
	DeviceInput
	// DeviceLoop is those ports too, as the return of what the node writes to
	// [Block.Send]. A return is late by the loop itself, so it is not delayed.
	DeviceLoop
)

// Display says what the window draws beside a node's knobs.
type Display uint8

const (
	// NoDisplay draws nothing.
	NoDisplay Display = iota
	// ShowReduction draws the node's [Meter] reading as gain reduction in dB.
	ShowReduction
	// ShowBands draws the curve of the parameters bN_type, bN_hz, bN_db and bN_q.
	ShowBands
	// ShowSteps draws the [Steps] parameters as a grid. The reading is the
	// step that is playing, or -1.
	ShowSteps
	// ShowWaveform draws the [File] parameter. The reading is the share of the
	// file that has been played, from 0 to 1.
	ShowWaveform
	// ShowView draws a [Viewer]'s picture. The reading is as for ShowWaveform.
	ShowView
	// ShowPitch draws a tuner. The reading is a MIDI note number with its
	// fraction, or 0 for none.
	ShowPitch
)

// Preset is a named set of values, each written as [Param.Parse] reads it.
// Parameters that it leaves out return to their defaults.
type Preset struct {
	Name   string
	Values map[string]string
}

// Param returns the index of the parameter with the given key.
func (t *Type) Param(key string) (int, error) {
	return index(t.Params, t.Name+" parameter", key)
}

// Action returns the index of the action with the given key.
func (t *Type) Action(key string) (int, error) { return index(t.Actions, t.Name+" button", key) }

func index(params []Param, what, key string) (int, error) {
	if i := slices.IndexFunc(params, func(p Param) bool { return p.Key == key }); i >= 0 {
		return i, nil
	}
	keys := make([]string, len(params))
	for i, p := range params {
		keys[i] = p.Key
	}
	return 0, suggest.Unknown(what, key, keys)
}

// Find returns the index of the first parameter of a kind, or -1.
func (t *Type) Find(kind Kind) int {
	return slices.IndexFunc(t.Params, func(p Param) bool { return p.Kind == kind })
}

// Defaults returns a new set of default values.
func (t *Type) Defaults() Values {
	values := make(Values, len(t.Params))
	for i, p := range t.Params {
		values[i] = p.Default
	}
	return values
}

// Catalog is the types that a host can make.
type Catalog []*Type

// Lookup returns the type with the given name.
func (c Catalog) Lookup(name string) (*Type, error) {
	if i := slices.IndexFunc(c, func(t *Type) bool { return t.Name == name }); i >= 0 {
		return c[i], nil
	}
	names := make([]string, len(c))
	for i, t := range c {
		names[i] = t.Name
	}
	return nil, suggest.Unknown("type", name, names)
}
