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
	var edits []session.Command
	for _, r := range c.Mixer.Nodes.Requests() {
		n := c.Doc.Session().Node(r.Node)
		switch {
		case r.Kind == mixer.Show:
			c.bringForward(n)
		case n == nil || n.Kind == nil || r.Index < 0:
		case r.Kind == mixer.Press && r.Index < len(n.Kind.Actions):
			_ = c.Mixer.Nodes.Act(n.ID, r.Index, c.FrameNow()) // One that is still loading has nothing to act on.
		case r.Kind == mixer.Set && r.Index < len(n.Values) && n.Kind.Params[r.Index].Holds(r.Value):
			i := slices.IndexFunc(edits, func(cmd session.Command) bool { return cmd.Subject == n.ID })
			if i < 0 {
				i = len(edits)
				// A knob's whole turn is one undo step.
				gesture := uint64(n.ID)<<32 | uint64(r.Index)<<1
				edits = append(edits, session.Command{Verb: "set", Subject: n.ID, Gesture: gesture})
			}
			p := n.Kind.Params[r.Index]
			edits[i].Args = append(edits[i].Args, p.Key, p.Format(r.Value))
		}
	}
	for _, cmd := range edits {
		c.Report(c.Edit(cmd))
	}
}

// bringForward shows a node's own window, or else the mixer's.
func (c *Controller) bringForward(n *session.Node) {
	if n != nil && n.Kind != nil && n.Kind.Window {
		c.Report(c.Mixer.Nodes.Present(n.ID, c.Report))
		return
	}
	c.Focus = control.Focus{Serial: c.Focus.Serial + 1}
	if n != nil {
		c.Focus.Node = n.ID
	}
	c.Changed = true
	if c.WantWindow != nil {
		c.WantWindow()
	}
}
