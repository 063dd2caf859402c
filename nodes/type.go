package nodes

import (
	"slices"
	"time"

	"tutti/internal/platform/suggest"
)

// Type describes a kind of node.
type Type struct {
	Name     string `json:"name,omitempty"`  // as in a session: "limiter"
	Title    string `json:"title,omitempty"` // as in the window: "Limiter"
	Category string `json:"category,omitempty"`
	Summary  string `json:"summary,omitempty"` // one line, for the node list
	// Format is "" for a built-in node, or else "LV2", "CLAP", "VST3" or "App".
	// The host fills it in.
	Format string `json:"format,omitempty"`

	Params  []Param  `json:"params,omitempty"`
	Presets []Preset `json:"presets,omitempty"`
	// Source marks a node that adds a sound of its own to the chain.
	Source bool `json:"source,omitempty"`
	// Repeats marks a source whose sound is what it has heard, as a looper's is.
	Repeats bool `json:"repeats,omitempty"`
	// Hears marks a node that gets MIDI, and Speaks one that emits it.
	Hears  bool `json:"hears,omitempty"`
	Speaks bool `json:"speaks,omitempty"`
	// Swallows marks one whose own messages take the place of those that it hears.
	Swallows bool `json:"swallows,omitempty"`
	// SysEx extends those three to system exclusive messages, which pass any other node by.
	SysEx bool `json:"sysex,omitempty"`
	// Tail marks an effect that rings on when it is bypassed: the host then
	// silences its input, and not its output.
	Tail bool `json:"tail,omitempty"`
	// Rest, if set, lets the host stop calling a node once silence has gone in and
	// come out for that long, until there is sound again. It has to be longer than
	// any gap in the node's tail.
	Rest time.Duration `json:"rest,omitempty"`
	// Actions are an [Actor]'s buttons. Only their keys and labels count.
	Actions []Param `json:"actions,omitempty"`
	// StateSuffix ends the name of a [Keeper]'s file: ".wav".
	StateSuffix string `json:"state_suffix,omitempty"`

	Side    Side    `json:"side,omitempty"`
	Display Display `json:"display,omitempty"`
	// Window marks a [Presenter].
	Window bool `json:"window,omitempty"`

	// New returns an unprepared node. Control thread.
	New func() Node `json:"-"`
	// NewApart, if set, returns a node that runs in a process of its own, and
	// Apart makes that the default. The host fills them in.
	NewApart func() Node `json:"-"`
	Apart    bool        `json:"apart,omitempty"`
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
	// ShowLines lists the lines of a [Viewer].
	ShowLines
)

// Preset is a named set of values, each written as [Param.Parse] reads it.
// Parameters that it leaves out return to their defaults.
type Preset struct {
	Name   string            `json:"name,omitempty"`
	Values map[string]string `json:"values,omitempty"`
	Bank   string            `json:"bank,omitempty"`
	// Source, which the host fills in, says where a plugin finds the rest of the preset. The
	// parameters that such a preset leaves out are the plugin's to set.
	Source string `json:"source,omitempty"`
}

// Param returns the index of the parameter with the given key or, failing that,
// the given alias.
func (t *Type) Param(key string) (int, error) {
	i := slices.IndexFunc(t.Params, func(p Param) bool { return p.Key == key })
	if i < 0 && key != "" {
		i = slices.IndexFunc(t.Params, func(p Param) bool { return p.Alias == key })
	}
	if i >= 0 {
		return i, nil
	}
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
		keys[i] = p.Typed()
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
