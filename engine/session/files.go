package session

import (
	"cmp"
	"encoding/json"
	"maps"
	"path/filepath"
	"slices"

	"tutti/nodes"
)

// The files that a session names. In memory their paths are absolute, and in its own
// file they start from its folder.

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
	if n.Kind == nil || n.base == dir && n.otherBase == "" {
		return n.params
	}
	return n.paramsWith(func(path string) string { return relative(dir, path) })
}

// paramsWith returns the written parameters with each file's path spelt anew.
func (n *Node) paramsWith(spell func(path string) string) map[string]json.RawMessage {
	params := maps.Clone(n.params)
	for i, p := range n.Kind.Params {
		if path := n.Values[i].Text; p.Kind == nodes.File && path != "" && params != nil {
			delete(params, p.Alias)
			params[p.Key] = jsonOf(spell(path))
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

// stateFor returns the path of the node's state to write into a session file in dir.
// It stays as written if it still leads to the same file.
func (n *Node) stateFor(dir string) string {
	if n.State == "" || n.state != "" && (n.base == dir && n.otherBase == "" || locate(dir, n.state) == n.State) {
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

// Files lists what the session reads: the files that parameters name, and the states
// of placeholders. Any other state is written anew by each save.
func (s *Session) Files() (paths []string) {
	for _, c := range s.Channels {
		for _, n := range c.Nodes {
			if n.Kind == nil && n.State != "" {
				paths = append(paths, n.State)
			}
			for i, v := range n.Values {
				if n.Kind.Params[i].Kind == nodes.File && v.Text != "" {
					paths = append(paths, v.Text)
				}
			}
		}
	}
	slices.Sort(paths)
	return slices.Compact(paths)
}

// Relink has nodes use copies of their files, in one undo step.
func (d *Document) Relink(copies map[string]string) {
	next := d.now.clone()
	for _, c := range d.now.Channels {
		c = next.own(c)
		for i := range c.Nodes {
			n := c.own(i)
			if copied, moved := copies[n.State]; moved {
				n.State = copied
				n.state = ""
			}
			for k, v := range n.Values {
				if p := n.Kind.Params[k]; p.Kind == nodes.File && v.Text != "" {
					// A file that was not copied is set again too, so that it is saved as a relative path.
					_ = n.setParam(p.Key, cmp.Or(copies[v.Text], v.Text), "") // It cannot fail: the text is already a valid path.
				}
			}
		}
	}
	d.advance(next, 0)
}
