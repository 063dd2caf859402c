package session

import (
	"slices"

	"tutti/nodes"
)

// Use is a file that a node names, by a parameter or as its state.
type Use struct {
	Node ID
	Path string
	// State tells the state from a parameter's file.
	State bool
}

// UsesOf lists all those of a session, in the order of the channels and their nodes.
func UsesOf(s *Session) (uses []Use) {
	for _, c := range s.Channels {
		for _, n := range c.Nodes {
			for _, path := range n.paths() {
				uses = append(uses, Use{Node: n.ID, Path: path, State: path == n.State})
			}
		}
	}
	return uses
}

func (n *Node) paths() (paths []string) {
	for i, v := range n.Values {
		if n.Kind.Params[i].Kind == nodes.File && v.Text != "" {
			paths = append(paths, v.Text)
		}
	}
	if n.State != "" {
		paths = append(paths, n.State)
	}
	return paths
}

// Relocate takes note that files are to be had in other places. That is no edit, and it holds
// for every step that undo or redo leads to.
func (d *Document) Relocate(places map[string]string) {
	if len(places) == 0 {
		return
	}
	// Steps share most of their channels, and go on doing so.
	relocated := map[*Channel]*Channel{}
	relocate := func(s **Session) {
		next := (*s).clone()
		for i, c := range next.Channels {
			if relocated[c] == nil {
				relocated[c] = c.relocated(places)
			}
			next.Channels[i] = relocated[c]
		}
		if !slices.Equal(next.Channels, (*s).Channels) {
			d.amend(s, next)
		}
	}
	relocate(&d.now)
	for _, steps := range [][]*Session{d.past, d.future} {
		for i := range steps {
			relocate(&steps[i])
		}
	}
}

// relocated returns the channel itself if it uses none of the files.
func (c *Channel) relocated(places map[string]string) *Channel {
	next := *c
	next.Nodes = slices.Clone(c.Nodes)
	for i, n := range c.Nodes {
		if slices.ContainsFunc(n.paths(), func(path string) bool { return places[path] != "" }) {
			next.own(i).relocate(places)
		}
	}
	if slices.Equal(next.Nodes, c.Nodes) {
		return c
	}
	return &next
}

func (n *Node) relocate(places map[string]string) {
	if place := places[n.State]; place != "" {
		n.State = place
		n.state = ""
	}
	n.Values = slices.Clone(n.Values)
	for i, v := range n.Values {
		if place := places[v.Text]; place != "" && n.Kind.Params[i].Kind == nodes.File {
			n.Values[i].Text = place
			n.pinPaths()
		}
	}
}

// pinPaths makes the paths among the written parameters absolute, so that they no longer depend
// on the folder that the session was read from.
func (n *Node) pinPaths() {
	n.params = n.paramsWith(func(path string) string { return path })
	n.base = ""
	n.otherBase = ""
}
