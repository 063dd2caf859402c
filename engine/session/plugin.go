package session

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
	"unicode/utf8"

	"tutti/nodes"
)

// Plugin is what a session remembers of a node's plugin, for when that is missing.
type Plugin struct {
	Name  string `json:",omitempty"`
	Maker string `json:",omitempty"`
	// Layout is 0 while the node's parameters are those of its type. It changes whenever they do.
	Layout ID `json:",omitempty"`

	// changed has the parameters that the plugin has added or described anew while it ran.
	changed []nodes.Param
	// labels has the names of the parameters that were saved, by their keys, where those are only numbers.
	labels map[string]string
}

type pluginFile struct {
	Name   string            `json:"name,omitempty"`
	Maker  string            `json:"maker,omitempty"`
	Labels map[string]string `json:"labels,omitempty"`
	Params []nodes.Param     `json:"params,omitempty"`
}

// Title returns "Name by Maker", or as much of that as is known.
func (p Plugin) Title() string {
	if p.Name == "" || p.Maker == "" {
		return p.Name
	}
	return p.Name + " by " + p.Maker
}

// IsPlugin reports whether the node is an LV2, CLAP or VST3 plugin that is there.
func (n *Node) IsPlugin() bool { return n.Kind != nil && isPlugin(n.Kind) }

func isPlugin(t *nodes.Type) bool { return t.Format != "" && t.Format != "App" }

// SameType reports whether two nodes have the same type, although a plugin may have changed its
// parameters from one to the other.
func (n *Node) SameType(other *Node) bool {
	return n.Kind == other.Kind || n.IsPlugin() && other.IsPlugin() && n.found != nil && n.found == other.found
}

func (n *Node) encodePlugin() *pluginFile {
	if n.Plugin.Name == "" {
		return nil
	}
	return &pluginFile{n.Plugin.Name, n.Plugin.Maker, n.labels(), n.Plugin.changed}
}

func (n *Node) labels() map[string]string {
	if n.Kind == nil {
		return n.Plugin.labels
	}
	labels := map[string]string{}
	for _, p := range n.Kind.Params {
		if n.params[p.Key] != nil && p.Typed() != p.Key {
			labels[p.Key] = p.Label
		}
	}
	return labels
}

// readPlugin reads the keys "plugin" and "last_preset".
func (n *Node) readPlugin(o object) (err error) {
	if o["last_preset"] != nil {
		n.Sound.Preset, err = o.required("last_preset")
	}
	if err != nil || o["plugin"] == nil {
		return err
	}
	var f pluginFile
	if json.Unmarshal(o["plugin"], &f) != nil {
		return errors.New(`plugin: it should be such as {"name": "Piano", "maker": "Somebody"}`)
	}
	for _, p := range f.Params {
		choicesFit := p.Kind != nodes.Choice || p.Min == 0 && int(p.Max) == len(p.Choices)-1 && len(p.Levels) == len(p.Choices)
		if p.Key == "" || p.Kind > nodes.Choice || p.Min > p.Max || !p.Holds(p.Default) || !choicesFit {
			return fmt.Errorf("plugin: the description of its parameter %s is damaged", quote(p.Key))
		}
	}
	n.Plugin = Plugin{Name: f.Name, Maker: f.Maker, changed: f.Params, labels: f.Labels}
	if len(f.Params) > 0 {
		n.Plugin.Layout = newID()
	}
	return nil
}

// lookUp sets found and shape, or else says why the node has no type.
func (n *Node) lookUp(library nodes.Library) (err error) {
	n.found, err = library.Lookup(n.Type)
	n.shape = n.found
	if err != nil && n.Plugin.Name != "" {
		return fmt.Errorf("%s: %w", n.Plugin.Title(), err)
	}
	if err != nil || !isPlugin(n.found) {
		return err
	}
	n.Plugin.Name = n.found.Title
	n.Plugin.Maker = n.found.Summary
	if len(n.Plugin.changed) == 0 {
		return nil
	}
	n.shape = new(*n.found)
	n.shape.Params = slices.Clone(n.found.Params)
	for _, p := range n.Plugin.changed {
		if i := slices.IndexFunc(n.shape.Params, func(old nodes.Param) bool { return old.Key == p.Key }); i >= 0 {
			n.shape.Params[i] = p
		} else {
			n.shape.Params = append(n.shape.Params, p)
		}
	}
	return nil
}

// Redescribe takes note that a plugin has other parameters now. Each that it had keeps its
// place. That is no edit, and it holds for every step that undo or redo leads to.
func (d *Document) Redescribe(id ID, params []nodes.Param) {
	present := d.now.Node(id)
	if present == nil || !present.IsPlugin() || !startsWith(params, present.Kind.Params) {
		return
	}
	shape, about := new(*present.found), present.Plugin
	shape.Params = params
	about.Layout = newID()
	about.changed = nil
	for i, p := range params {
		if i >= len(present.found.Params) || !reflect.DeepEqual(p, present.found.Params[i]) {
			about.changed = append(about.changed, p)
		}
	}
	// Steps share most of their channels, and go on doing so.
	reshaped := map[*Channel]*Channel{}
	reshape := func(s **Session) {
		c, n := (*s).Channel(id), (*s).Node(id)
		if n == nil || !n.SameType(present) || !startsWith(params, n.Kind.Params) {
			return
		}
		next := (*s).clone()
		if reshaped[c] == nil {
			reshaped[c] = next.own(c)
			reshaped[c].own(c.nodeIndex(id)).reshape(shape, about)
		} else {
			next.Channels[slices.Index(next.Channels, c)] = reshaped[c]
		}
		d.amend(s, next)
	}
	reshape(&d.now)
	for _, steps := range [][]*Session{d.past, d.future} {
		for i := range steps {
			reshape(&steps[i])
		}
	}
}

func startsWith(params, start []nodes.Param) bool {
	return len(params) >= len(start) && slices.EqualFunc(params[:len(start)], start, func(a, b nodes.Param) bool { return a.Key == b.Key })
}

// reshape keeps each value that still fits. They are written by key from now on, since an alias
// goes with a name.
func (n *Node) reshape(shape *nodes.Type, about Plugin) {
	values, params := shape.Defaults(), map[string]json.RawMessage{}
	for i, old := range n.Kind.Params {
		v, err := shape.Params[i].Parse(old.Format(n.Values[i]))
		if err != nil {
			continue
		}
		values[i] = v
		if n.params[old.Key] != nil || n.params[old.Alias] != nil || v != shape.Params[i].Default {
			params[old.Key] = literalOf(shape.Params[i], v)
		}
	}
	n.Kind, n.shape = shape, shape
	n.Values, n.params = values, params
	n.Plugin = about
}

func literalOf(p nodes.Param, v nodes.Value) json.RawMessage {
	if kind := kindOf(p); kind != jsonNumber && kind != jsonSwitch {
		return jsonOf(p.Format(v))
	}
	return json.RawMessage(p.Format(v))
}

// mendChoice returns the choice that a stored text stands for. Release 0.1.0 read the names of
// LV2's choices from freed memory unless they were ASCII, and saved what it had read. So a name
// that fits no choice is one of those. Which one is known if it was numbered, or is the only one.
func mendChoice(t *nodes.Type, p nodes.Param, text string) string {
	if t.Format != "LV2" || p.Kind != nodes.Choice {
		return text
	}
	garbled := slices.DeleteFunc(slices.Clone(p.Choices), func(name string) bool { return utf8.RuneCountInString(name) == len(name) })
	if _, err := p.Parse(text); err == nil || len(garbled) == 0 {
		return text
	}
	for i, name := range p.Choices {
		if slices.Contains(garbled, name) && strings.HasSuffix(text, fmt.Sprintf("(%d)", i+1)) {
			return name
		}
	}
	return garbled[0] // Only the first of several that were read alike went without a number.
}

// mendChoices rewrites the stored choices that [mendChoice] knows better.
func (n *Node) mendChoices() {
	for _, p := range n.shape.Params {
		var text string
		if p.Kind != nodes.Choice || json.Unmarshal(n.params[p.Key], &text) != nil {
			continue
		}
		if mended := mendChoice(n.shape, p, text); mended != text {
			n.params = maps.Clone(n.params)
			n.params[p.Key] = jsonOf(mended)
		}
	}
}
