package mixer

import "tutti/engine/session"

// originOf returns the state that a node is to start from, or nil if that is in its file. A node
// that has been there before has its own, and a new twin has its model's present one.
func (ns *Nodes) originOf(n *session.Node) *State {
	if own := ns.Stash[n.ID]; own != nil || n.Model == 0 {
		return own
	}
	state := ns.Stash[n.Model]
	if model := ns.slots[n.Model]; model != nil && model.Keeper != nil {
		state = model.fetchState("a node that was copied", false)
	}
	if state != nil && ns.Stash != nil {
		ns.Stash[n.ID] = state // It stays the twin's even if the twin cannot be made.
	}
	return state
}

// copiesPlaceholder reports whether a node is the new twin of one that could not be made. That
// it cannot be made either is no reason to refuse the copy.
func (ns *Nodes) copiesPlaceholder(n *session.Node) bool {
	model := ns.slots[n.Model]
	return model != nil && model.broken != nil && ns.slots[n.ID] == nil
}
