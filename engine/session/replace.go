package session

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"unicode"

	"tutti/nodes"
)

// replace puts a node of another type in a node's place, such as the same plugin in another
// format. Values, scenes and mappings carry over to the parameters of the same names. A state
// does not, since it is in its format's own terms.
func (e *edit) replace() error {
	old, err := e.node()
	if err != nil {
		return err
	}
	n := &Node{ID: newID(), Type: e.cmd.Arg(0), Bypass: old.Bypass, Isolate: old.Isolate}
	n.bind(e.library)
	if n.Missing != nil {
		return n.Missing
	}
	if n.Kind.Side == nodes.Sidechain {
		n.Sidechain = old.Sidechain
	}
	e.channel.Nodes[e.channel.nodeIndex(old.ID)] = n
	twinOf := twins(old, n.Kind)
	for _, key := range slices.Sorted(maps.Keys(old.params)) {
		text, err := jsonValue.text(old.params[key])
		p, found := twinOf(key)
		if err != nil || !found {
			continue
		}
		if p.Kind == nodes.File {
			text = old.find(text)
		}
		_ = n.setParam(p.Key, text, e.dir) // A value that does not fit stays at its default.
	}
	carry := func(t Target) (nodes.Param, bool) {
		if _, isButton := presetButton(t.Key); isButton || t.Key == "bypass" {
			return Control(t.Key), true
		}
		return twinOf(t.Key)
	}
	for i, m := range e.Mappings {
		if p, found := carry(m.Target); m.Target.Subject == old.ID && found {
			e.Mappings[i].Target = Target{n.ID, p.Key}
			e.Mappings[i].Min = min(max(m.Min, p.Min), p.Max)
			e.Mappings[i].Max = min(max(m.Max, p.Min), p.Max)
		}
	}
	for i := range e.Scenes {
		settings := slices.Clone(e.Scenes[i].settings)
		for k, x := range settings {
			if x.Subject != old.ID {
				continue
			}
			p, found := carry(x.Target)
			if _, err := p.Parse(x.text); found && err == nil {
				settings[k].Target = Target{n.ID, p.Key}
			}
		}
		e.Scenes[i].settings = settings
	}
	e.forget(old.ID)
	return nil
}

// twins returns a way to find the parameter of a type that one of a node's keys stands for.
// A key that is only a number means nothing to another format, so its name is what counts.
func twins(old *Node, t *nodes.Type) func(key string) (nodes.Param, bool) {
	byName := map[string]nodes.Param{}
	for _, p := range slices.Backward(t.Params) {
		byName[bare(p.Label)] = p
	}
	for _, p := range t.Params {
		byName[bare(p.Typed())] = p
	}
	labels := old.labels()
	if old.Kind != nil {
		for _, p := range old.Kind.Params {
			labels[p.Key] = p.Label
		}
	}
	return func(key string) (nodes.Param, bool) {
		p, found := byName[bare(cmp.Or(labels[key], key))]
		if !found && strings.Trim(key, "0123456789") != "" {
			p, found = byName[bare(key)]
		}
		return p, found
	}
}

// bare leaves of a name only its letters and digits, in lower case.
func bare(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// Twins returns the entries that seem to be the node's plugin in another format. A session that
// never learnt the plugin's name still has its ID, which often ends in that.
func (n *Node) Twins(entries []nodes.Entry) (twins []nodes.Entry) {
	name := n.Plugin.Name
	if name == "" {
		name = n.Type[strings.LastIndexAny(n.Type, ":/#.")+1:]
	}
	for _, e := range entries {
		if e.Name != n.Type && e.Error == "" && e.Format != "" && bare(name) != "" && bare(e.Title) == bare(name) {
			twins = append(twins, e)
		}
	}
	return twins
}
