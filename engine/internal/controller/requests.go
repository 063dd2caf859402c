package controller

import (
	"slices"

	"tutti/engine/control"
	"tutti/engine/internal/mixer"
	"tutti/engine/session"
)

// applyNodeRequests does what nodes' own windows have asked for. All that one node has set
// since the last call is one edit.
func (c *Controller) applyNodeRequests() {
	var edits, followers valueEdits
	for _, r := range c.Mixer.Nodes.Requests() {
		n := c.Doc.Session().Node(r.Node)
		switch {
		case r.Kind == mixer.Show:
			c.bringForward(n)
		case n == nil || n.Kind == nil || r.Index < 0:
		case r.Kind == mixer.Describe:
			c.Doc.Redescribe(n.ID, r.Params)
			c.Reload()
		case r.Kind == mixer.Press && r.Index < len(n.Kind.Actions):
			_ = c.Mixer.Nodes.Act(n.ID, r.Index, c.FrameNow()) // One that is still loading has nothing to act on.
		case r.Index >= len(n.Values):
		case r.Kind == mixer.AskForFile:
			c.focusOn(control.Focus{Node: n.ID, File: n.Kind.Params[r.Index].Key})
		case r.Kind == mixer.Set:
			edits = edits.with(n, r)
		case r.Kind == mixer.Follow:
			followers = followers.with(n, r)
		}
	}
	for _, cmd := range followers {
		c.Report(c.Doc.Amend(cmd))
		c.Reload()
	}
	for _, cmd := range edits {
		c.Report(c.Edit(cmd))
	}
}

// valueEdits has one "set" for each node.
type valueEdits []session.Command

func (edits valueEdits) with(n *session.Node, r mixer.Request) valueEdits {
	p := n.Kind.Params[r.Index]
	if !p.Holds(r.Value) {
		return edits
	}
	i := slices.IndexFunc(edits, func(cmd session.Command) bool { return cmd.Subject == n.ID })
	if i < 0 {
		i = len(edits)
		// A knob's whole turn is one undo step.
		gesture := uint64(n.ID)<<32 | uint64(r.Index)<<1
		edits = append(edits, session.Command{Verb: "set", Subject: n.ID, Gesture: gesture})
	}
	edits[i].Args = append(edits[i].Args, p.Key, p.Format(r.Value))
	return edits
}

// followRecall takes up what has come with a preset before its command is answered, so that a
// save straight afterwards has it.
func (c *Controller) followRecall(failure error) {
	c.Report(failure)
	c.applyNodeRequests()
}

// bringForward shows a node's own window, or else the mixer's.
func (c *Controller) bringForward(n *session.Node) {
	if n != nil && n.Kind != nil && n.Kind.Window {
		c.Report(c.Mixer.Nodes.Present(n.ID, c.Report))
		return
	}
	var focus control.Focus
	if n != nil {
		focus.Node = n.ID
	}
	c.focusOn(focus)
}

func (c *Controller) focusOn(focus control.Focus) {
	focus.Serial = c.Focus.Serial + 1
	c.Focus = focus
	c.Changed = true
	if c.WantWindow != nil {
		c.WantWindow()
	}
}
