package engine

import (
	"encoding/json"
	"errors"
	"slices"

	"tutti/engine/control"
	"tutti/engine/internal/mixer"
	"tutti/engine/internal/settings"
	"tutti/engine/session"
	"tutti/nodes"
)

// Nodes that come from outside: the library that they come and go in, and what
// their own windows ask for.

// followLibrary makes placeholders into nodes as their types turn up.
func (c *core) followLibrary() {
	if revision := c.library.Revision(); revision != c.libraryRevision {
		if c.libraryRevision, c.changed = revision, true; c.doc.Rebind() {
			c.complain(c.mixer.Load(c.doc.Session(), false))
		}
	}
}

// awaitTypes waits for any scan that could bring what a session lacks.
func awaitTypes(doc *session.Document, library nodes.Library) {
	for _, c := range doc.Session().Channels {
		for _, n := range c.Nodes {
			if n.Kind == nil {
				library.Await(n.Type)
			}
		}
	}
	doc.Rebind()
}

// awaitType does the same for a command that names a type.
func awaitType(cmd session.Command, library nodes.Library) {
	if cmd.Verb == "add" || cmd.Verb == "type" {
		library.Await(cmd.Arg(0))
	}
}

func (c *core) describeType(cmd session.Command) (result, error) {
	t, err := c.library.Lookup(cmd.Arg(0))
	if err != nil {
		return nil, err
	}
	return json.Marshal(t)
}

// obeyNodes makes one edit of all that a node has set since the last call.
func (c *core) obeyNodes() {
	var edits []session.Command
	for _, r := range c.mixer.Requests() {
		n := c.doc.Session().Node(r.Node)
		switch {
		case r.Wish == mixer.Show:
			c.bringForward(n)
		case n == nil || n.Kind == nil || r.Index < 0:
		case r.Wish == mixer.Press && r.Index < len(n.Kind.Actions):
			c.mixer.Act(n.ID, r.Index, c.frameNow())
		case r.Wish == mixer.Set && r.Index < len(n.Values) && n.Kind.Params[r.Index].Holds(r.Value):
			i := slices.IndexFunc(edits, func(cmd session.Command) bool { return cmd.Subject == n.ID })
			if i < 0 {
				// A knob's whole turn is one undo step.
				i, edits = len(edits), append(edits, session.Command{Verb: "set", Subject: n.ID, Gesture: uint64(n.ID)<<32 | uint64(r.Index)<<1})
			}
			p := n.Kind.Params[r.Index]
			edits[i].Args = append(edits[i].Args, p.Key, p.Format(r.Value))
		}
	}
	for _, cmd := range edits {
		c.complain(c.edit(cmd))
	}
}

// bringForward shows a node's own window, or else the mixer's.
func (c *core) bringForward(n *session.Node) {
	if n != nil && n.Kind != nil && n.Kind.Window {
		c.complain(c.mixer.Present(n.ID))
		return
	}
	if c.focus, c.changed = (control.Focus{Serial: c.focus.Serial + 1}), true; n != nil {
		c.focus.Node = n.ID
	}
	if c.wantWindow != nil {
		c.wantWindow()
	}
}

func (p *player) present(cmd session.Command) (err error) {
	p.locked(func() { err = p.mixer.Present(cmd.Subject) })
	return err
}

func (p *player) rescan(session.Command) error {
	if p.options.Rescan == nil {
		return errors.New("this engine has no plugins to look for")
	}
	p.options.Rescan()
	return nil
}

func (p *player) favour(cmd session.Command) error {
	on, err := parseSwitch(cmd.Arg(0))
	if err == nil {
		p.locked(func() { p.remember(func(s *settings.Settings) { s.Favour(cmd.Arg(1), on) }) })
	}
	return err
}
