package optional

import "tutti/nodes"

// Plugin is what a plugin can do beyond other nodes. Its parameters are first those of its
// type. It may describe them anew at any time, but keeps each in its place, and only appends.
//
// A plugin is also a [nodes.Updater], and takes in that way the values that no block carries:
// its files, and the parameters that it has added since it was prepared.
type Plugin interface {
	// UseParams, before Prepare, says which parameters the values are for.
	UseParams([]nodes.Param)
	// Recall gives a playing plugin another sound, and returns the state that it had before.
	// Like State, it may be slow, and other calls overlap it.
	Recall(Recall) (before []byte, err error)
	// Spell returns the plugin's own text for the values of some parameters, or "" for each
	// that has none.
	Spell(params []int, values nodes.Values) ([]string, error)
	// Parse has the plugin read a text as a parameter's value.
	Parse(param int, text string) (nodes.Value, error)
}

// Recall is a state or a preset, and the values that go on top of it. With neither, it only
// sees to it that a change of program overrides none of those values.
type Recall struct {
	// State is not loaded if the plugin has it already, so that its tails ring on.
	State []byte `json:"-"`
	// Preset is a [nodes.Preset.Source].
	Preset string       `json:"preset,omitempty"`
	Values nodes.Values `json:"values,omitempty"`
	// Held says for each value whether it stands. The others follow the plugin.
	Held []bool `json:"held,omitempty"`
}

// PluginDesk is the desk that a [Plugin] gets.
type PluginDesk interface {
	nodes.Desk
	// Follow tells of a value that has come with a state, a preset or a program. That is no
	// edit of its own.
	Follow(param int, v nodes.Value)
	// Describe tells of all the parameters, whenever any has changed.
	Describe([]nodes.Param)
	// AskForFile has the user choose a file for a parameter.
	AskForFile(param int)
}

// DifferOutsideBlocks reports whether a [Plugin] has to be told of a change by Update.
// Carried is how many values it was prepared with.
func DifferOutsideBlocks(before, now nodes.Values, carried int) bool {
	for i, v := range now {
		if i >= len(before) || v.Text != before[i].Text || i >= carried && v != before[i] {
			return true
		}
	}
	return false
}

// ChangesProgram reports whether a parameter that sets the others differs between two sets of values.
func ChangesProgram(params []nodes.Param, before, now nodes.Values) bool {
	for i := range min(len(params), len(before), len(now)) {
		if params[i].Role == nodes.ProgramRole && before[i] != now[i] {
			return true
		}
	}
	return false
}

// PluginDeskOf also serves a host that knows only [nodes.Desk].
func PluginDeskOf(d nodes.Desk) PluginDesk {
	if full, is := d.(PluginDesk); is {
		return full
	}
	return plainDesk{d}
}

type plainDesk struct{ nodes.Desk }

func (d plainDesk) Follow(param int, v nodes.Value) { d.Set(param, v) }
func (plainDesk) Describe([]nodes.Param)            {}
func (plainDesk) AskForFile(int)                    {}
