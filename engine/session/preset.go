package session

import (
	"errors"
	"slices"
	"strings"

	"tutti/internal/platform/suggest"
	"tutti/nodes"
)

// The buttons that every node has.
const (
	NextPresetKey     = "next_preset"
	PreviousPresetKey = "previous_preset"
)

// Sound is what a node was given last, besides its values.
type Sound struct {
	// Preset is the name of the one that was chosen last, which the next follows.
	Preset string `json:",omitempty"`
	// Recall is nil until a plugin has been given more than values.
	Recall *Recall `json:"-"`
}

// Recall asks a playing plugin to load a preset or a state, and to take its node's values on top.
// It is acted on when a node gets another one. It is not saved, since the plugin's state is.
type Recall struct {
	// Serial is greater for a later one.
	Serial ID
	Source string       // of a preset
	State  *StoredState // or nil
	// Held says for each value whether it stands. The others follow the plugin. Nil holds all.
	Held []bool
	// Hurried means that it is part of a scene, whose command does not wait long for it.
	Hurried bool
}

func presetButton(key string) (Dial, bool) {
	label := map[string]string{NextPresetKey: "Next preset", PreviousPresetKey: "Previous preset"}[key]
	return Dial{Param: nodes.Param{Key: key, Label: label, Kind: nodes.Switch, Max: 1}, Button: true}, label != ""
}

// FindPreset returns the place of the preset with a name, in any case.
func FindPreset(presets []nodes.Preset, name string) (int, error) {
	if i := slices.IndexFunc(presets, func(p nodes.Preset) bool { return strings.EqualFold(p.Name, name) }); i >= 0 {
		return i, nil
	}
	names := make([]string, len(presets))
	for i, p := range presets {
		names[i] = p.Name
	}
	return 0, suggest.Unknown("preset", name, names)
}

func (e *edit) preset() error {
	n, err := e.node()
	if err != nil {
		return err
	}
	return n.takeNamedPreset(e.cmd.Arg(0), e.dir)
}

func (n *Node) takeNamedPreset(name, dir string) error {
	if n.Missing != nil {
		return n.Missing
	}
	i, err := FindPreset(n.Kind.Presets, name)
	if err != nil {
		return err
	}
	return n.takePreset(n.Kind.Presets[i], nil, dir)
}

// takePreset keeps a node's file and ports unless the preset names them: they are
// how it is wired, not how it sounds.
func (n *Node) takePreset(preset nodes.Preset, state *StoredState, dir string) error {
	loads := n.IsPlugin() && (preset.Source != "" || state != nil)
	held := make([]bool, len(n.Values))
	for i, p := range n.Kind.Params {
		text, named := preset.Values[p.Key]
		held[i] = named
		if !named && (loads || p.Kind == nodes.File || p.Kind == nodes.Inputs || p.Kind == nodes.Outputs) {
			continue
		}
		if !named {
			text = p.Format(p.Default)
		}
		if text == p.Format(n.Values[i]) {
			continue
		}
		if err := n.setParam(p.Key, text, dir); err != nil {
			return err
		}
	}
	n.Sound.Preset = preset.Name
	if loads {
		n.Sound.Recall = &Recall{Serial: newID(), Source: preset.Source, State: state, Held: held}
	}
	return nil
}

// ApplyPreset is the edit "preset" for one that the node's type does not have, such as a user's.
// Its state may be nil.
func (d *Document) ApplyPreset(node ID, preset nodes.Preset, state *StoredState, accept func(*Session) error) error {
	if n := d.now.Node(node); n == nil || n.Kind == nil {
		return errors.New("that node is no longer there")
	}
	next := d.now.clone()
	err := within(d.now.Place(node), ownNode(next, node).takePreset(preset, state, d.Dir()))
	if err == nil {
		err = accept(next)
	}
	if err == nil {
		d.advance(next, 0)
	}
	return err
}

// NamePreset notes that a node's sound has been saved under a name. That is no edit.
func (d *Document) NamePreset(node ID, name string) {
	if d.now.Node(node) != nil {
		next := d.now.clone()
		ownNode(next, node).Sound.Preset = name
		d.amend(&d.now, next)
	}
}

// Amend is [Document.Apply] for what follows from an earlier edit, such as the values that come
// with a preset. It makes no step to undo, and leaves a saved session saved.
func (d *Document) Amend(cmd Command) error {
	next, err := d.now.apply(cmd, d.library, d.Dir())
	if err == nil {
		d.amend(&d.now, next)
	}
	return err
}

// ownNode returns a node of a clone, which may be changed.
func ownNode(s *Session, id ID) *Node {
	c := s.own(s.Channel(id))
	return c.own(c.nodeIndex(id))
}
