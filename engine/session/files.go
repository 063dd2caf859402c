package session

import (
	"cmp"
	"encoding/json"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"tutti/nodes"
)

// The files that a session names. In memory their paths are absolute, and in its own
// file they start from its folder.

// locate turns a path in a session into an absolute one. A session that was written
// on Windows or macOS finds its files elsewhere too.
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
	if exists(from(path)) {
		return from(path)
	}
	return respelt(from(strings.ReplaceAll(path, `\`, "/")))
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// respelt follows a path as Windows and macOS do: whatever the case of its names, and
// however their accents are encoded. A name that two files would fit stays as it is.
func respelt(path string) string {
	dir := filepath.Dir(path)
	name := norm.NFC.String(filepath.Base(path))
	if dir == path || exists(path) {
		return path
	}
	dir = respelt(dir)
	entries, _ := os.ReadDir(dir) // Whoever opens the file says what is wrong.
	entries = slices.DeleteFunc(entries, func(e os.DirEntry) bool { return !strings.EqualFold(norm.NFC.String(e.Name()), name) })
	if len(entries) != 1 {
		return filepath.Join(dir, filepath.Base(path))
	}
	return filepath.Join(dir, entries[0].Name())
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

// stateFor returns the path of the node's state to write into a session file in dir.
// It stays as written if it still leads to the same file.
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
