package session

import "slices"

// Withdraw takes back the edit that led from one state to another, because a node that it
// called for could not be made. Edits that were made in the meantime stay, and no undo or
// redo brings the withdrawn one back.
func (d *Document) Withdraw(before, after *Session) {
	if d.now == after && len(d.future) == 0 {
		if last := len(d.past) - 1; last >= 0 && d.past[last] == before {
			d.past = d.past[:last]
		}
		d.now = before
		d.future = d.abandoned
		d.gesture = 0
		return
	}
	d.past = slices.DeleteFunc(d.past, func(s *Session) bool { return s == after })
	d.future = slices.DeleteFunc(d.future, func(s *Session) bool { return s == after })
	for _, steps := range [][]*Session{d.past, d.future} {
		for i, s := range steps {
			steps[i] = s.without(before, after)
		}
	}
	d.now = d.now.without(before, after)
}

// without returns the session less the channels and nodes that came with an edit. A node
// that the edit had made afresh gets its earlier settings back.
func (s *Session) without(before, after *Session) *Session {
	next := s
	change := func() {
		if next == s {
			next = s.clone()
		}
	}
	for _, c := range after.Channels {
		if slices.Contains(before.Channels, c) || next.Channel(c.ID) == nil {
			continue
		}
		if before.Channel(c.ID) == nil {
			change()
			next.removeChannel(c.ID)
			next.forget(c.ID)
			continue
		}
		for _, n := range c.Nodes {
			earlier, present := before.Node(n.ID), next.Node(n.ID)
			if present == nil || !present.SameInstance(n) || earlier != nil && earlier.SameInstance(n) {
				continue
			}
			change()
			next.restoreNode(n.ID, earlier)
		}
	}
	return next
}

// restoreNode puts earlier settings in a node's place, or with nil removes it.
func (s *Session) restoreNode(id ID, earlier *Node) {
	c := s.own(s.Channel(id))
	i := c.nodeIndex(id)
	if earlier == nil {
		c.Nodes = slices.Delete(c.Nodes, i, i+1)
		s.forget(id)
		return
	}
	restored := *earlier
	restored.Bypass = c.Nodes[i].Bypass
	restored.Sidechain = c.Nodes[i].Sidechain
	c.Nodes[i] = &restored
}
