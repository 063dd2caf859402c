package session

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"tutti/nodes"
)

// bind looks up the node's type, and reads its values from its parameters as
// written. If either fails, it is a placeholder.
func (n *Node) bind(library nodes.Library) {
	n.Kind, n.Values = nil, nil
	n.Missing = n.lookUp(library)
	if n.Missing != nil {
		return
	}
	n.mendChoices()
	values := n.shape.Defaults()
	for _, key := range slices.Sorted(maps.Keys(n.params)) {
		n.Missing = n.readParam(key, values)
		if n.Missing != nil {
			return
		}
	}
	n.Kind, n.Values = n.shape, values
}

func (n *Node) readParam(key string, into nodes.Values) error {
	i, err := n.shape.Param(key)
	if err != nil {
		return err
	}
	p, kind := n.shape.Params[i], kindOf(n.shape.Params[i])
	if kind == jsonSwitch && !n.ours() {
		kind = jsonValue // A plugin's switch is a number to it.
	}
	text, err := kind.text(n.params[key])
	if err == nil {
		into[i], err = p.Parse(text)
	}
	if p.Kind == nodes.File && err == nil {
		into[i].Text = n.find(text)
	}
	return within(key, err)
}

// dropMisfits forgets the parameters that the type does not take any more.
func (n *Node) dropMisfits() {
	if n.found != nil {
		scratch := n.shape.Defaults()
		fitting := maps.Clone(n.params)
		maps.DeleteFunc(fitting, func(key string, _ json.RawMessage) bool { return n.readParam(key, scratch) != nil })
		n.params = fitting
	}
}

// rebound returns the session with each node bound to its type as that is now,
// or the session itself if none has changed.
func (s *Session) rebound(library nodes.Library) *Session {
	next := s
	for i, c := range s.Channels {
		for j, n := range c.Nodes {
			if t, err := library.Lookup(n.Type); t == n.found && (t != nil || strings.HasSuffix(n.Missing.Error(), err.Error())) {
				continue
			}
			if next == s {
				next = s.clone()
			}
			next.own(next.Channels[i]).own(j).bind(library)
		}
	}
	return next
}

func kindOf(p nodes.Param) jsonKind {
	switch p.Kind {
	case nodes.Number, nodes.Integer:
		return jsonNumber
	case nodes.Switch:
		return jsonSwitch
	case nodes.Inputs, nodes.Outputs, nodes.Choice:
		return jsonPorts
	default:
		return jsonText
	}
}

// setParam changes one parameter of an owned node. A relative path starts
// from dir.
func (n *Node) setParam(key, text, dir string) error {
	i, err := n.Kind.Param(key)
	if err != nil {
		return err
	}
	p := n.Kind.Params[i]
	v, err := p.Parse(text)
	if err != nil {
		return within(key, err)
	}
	if p.Kind == nodes.File {
		v.Text = locate(dir, text)
		n.pinPaths()
	}
	params := map[string]json.RawMessage{}
	maps.Copy(params, n.params)
	n.params = params
	n.Values = slices.Clone(n.Values)
	delete(n.params, p.Alias)
	n.params[p.Key], n.Values[i] = literalOf(p, v), v
	return nil
}
