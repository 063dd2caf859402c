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

// bind looks up the node's type, and reads its values from its parameters as
// written. If either fails, it is a placeholder.
func (n *Node) bind(library nodes.Library) {
	n.Kind, n.Values = nil, nil
	if n.found, n.Missing = library.Lookup(n.Type); n.Missing != nil {
		return
	}
	values := n.found.Defaults()
	for _, key := range slices.Sorted(maps.Keys(n.params)) {
		if n.Missing = n.readParam(key, values); n.Missing != nil {
			return
		}
	}
	n.Kind, n.Values = n.found, values
}

func (n *Node) readParam(key string, into nodes.Values) error {
	i, err := n.found.Param(key)
	if err != nil {
		return err
	}
	p, kind := n.found.Params[i], kindOf(n.found.Params[i])
	if kind == jsonSwitch && !n.ours() {
		kind = jsonValue // A plugin's switch is a number to it.
	}
	text, err := kind.text(n.params[key])
	if err == nil {
		into[i], err = p.Parse(text)
	}
	if p.Kind == nodes.File {
		into[i].Text = locate(n.base, text)
	}
	return within(key, err)
}

// dropMisfits forgets the parameters that the type does not take any more.
func (n *Node) dropMisfits() {
	if n.found != nil {
		scratch, fitting := n.found.Defaults(), maps.Clone(n.params)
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
			if t, err := library.Lookup(n.Type); t == n.found && (t != nil || err.Error() == n.Missing.Error()) {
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
		v.Text, n.base = locate(dir, text), ""
	}
	literal := json.RawMessage(p.Format(v))
	if kind := kindOf(p); kind != jsonNumber && kind != jsonSwitch {
		literal = jsonOf(p.Format(v))
	}
	params := map[string]json.RawMessage{}
	maps.Copy(params, n.params)
	n.params, n.Values = params, slices.Clone(n.Values)
	delete(n.params, p.Alias)
	n.params[p.Key], n.Values[i] = literal, v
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
func (n *Node) paramsFor(dir string) map[string]json.RawMessage {
	if n.Kind == nil || n.base == dir {
		return n.params
	}
	params := maps.Clone(n.params)
	for i, p := range n.Kind.Params {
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
