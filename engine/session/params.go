package session

import (
	"encoding/json"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"tutti/nodes"
)

// readParams fills in a node's values from its parameters as written.
func (n *Node) readParams(t *nodes.Type) error {
	n.Values = t.Defaults()
	for _, key := range slices.Sorted(maps.Keys(n.params)) {
		i, err := t.Param(key)
		if err != nil {
			return err
		}
		p := t.Params[i]
		text, err := kindOf(p).text(n.params[key])
		if err == nil {
			n.Values[i], err = p.Parse(text)
		}
		if err != nil {
			return within(key, err)
		}
		if p.Kind == nodes.File {
			n.Values[i].Text = locate(n.base, text)
		}
	}
	return nil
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
func (n *Node) setParam(t *nodes.Type, key, text, dir string) error {
	i, err := t.Param(key)
	if err != nil {
		return err
	}
	p := t.Params[i]
	v, err := p.Parse(text)
	if err != nil {
		return within(key, err)
	}
	literal := json.RawMessage(p.Format(v))
	if kind := kindOf(p); kind != jsonNumber && kind != jsonSwitch {
		literal = jsonOf(p.Format(v))
	}
	if p.Kind == nodes.File {
		v.Text, n.base = locate(dir, text), ""
	}
	params := map[string]json.RawMessage{}
	maps.Copy(params, n.params)
	n.params, n.Values = params, slices.Clone(n.Values)
	n.params[key], n.Values[i] = literal, v
	return nil
}

// locate turns a path in a session into an absolute one. A session that was
// written on Windows finds its files elsewhere too.
func locate(dir, path string) string {
	if path == "" {
		return ""
	}
	from := func(path string) string {
		if !filepath.IsAbs(path) {
			path = filepath.Join(dir, path)
		}
		return absolute(path)
	}
	if slashed := strings.ReplaceAll(path, `\`, "/"); slashed != path {
		if _, err := os.Stat(from(path)); err != nil {
			return from(slashed)
		}
	}
	return from(path)
}

func absolute(path string) string {
	if abs, err := filepath.Abs(path); err == nil {
		return abs
	}
	return path
}

// paramsFor returns the parameters to write into a session file in dir. Paths
// stay as written while the folder is the same; otherwise they are made
// relative to it.
func (n *Node) paramsFor(t *nodes.Type, dir string) map[string]json.RawMessage {
	if t == nil || n.base == dir {
		return n.params
	}
	params := maps.Clone(n.params)
	for i, p := range t.Params {
		if path := n.Values[i].Text; p.Kind == nodes.File && path != "" {
			params[p.Key] = jsonOf(relative(dir, path))
		}
	}
	return params
}

func relative(dir, path string) string {
	if near, err := filepath.Rel(dir, path); err == nil {
		return filepath.ToSlash(near)
	}
	return path
}

// stateFor returns the state's file in the same way.
func (n *Node) stateFor(dir string) string {
	if n.State == "" || n.state != "" && locate(dir, n.state) == n.State {
		return n.state
	}
	return relative(dir, n.State)
}

// WithStates returns the session with the given nodes' states in other files,
// or in none.
func (s *Session) WithStates(files map[ID]string) *Session {
	s = s.clone()
	for id, path := range files {
		if c := s.Channel(id); c != nil {
			n := s.own(c).own(c.nodeIndex(id))
			n.State, n.state = path, ""
		}
	}
	return s
}
