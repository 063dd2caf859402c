package mixer

import (
	"errors"
	"io/fs"
	"time"

	"tutti/engine/session"
)

// Failed reports whether a node could not be made.
func (ns *Nodes) Failed(id session.ID) bool {
	s := ns.slots[id]
	return s != nil && s.broken != nil
}

// LacksFile reports whether a node is a placeholder because a file was not there.
func (ns *Nodes) LacksFile(id session.ID) bool {
	s := ns.slots[id]
	return s != nil && errors.Is(s.broken, fs.ErrNotExist)
}

// Retry makes a node afresh with the same settings, because a file of its has turned up. One
// that is loading, or that has no fault, is left alone.
func (ns *Nodes) Retry(id session.ID) {
	s := ns.mixer.session
	old, n := ns.slots[id], s.Node(id)
	if old == nil || n == nil || n.Kind == nil || ns.loads[id] != nil || old.fault() == "" {
		return
	}
	ns.stash(old, false)
	run := []*load{ns.newLoad(n, s.Place(id))}
	ns.batches = append(ns.batches, &batch{loads: []*load{run[0]}, began: time.Now()})
	ns.startRun(run)
	ns.tellProgress()
}
