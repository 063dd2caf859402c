package controller

import (
	"maps"
	"strconv"

	"tutti/engine/internal/mixer"
	"tutti/engine/session"
)

// What the control goroutine finds when it looks at the mixer and the library. While there is
// nothing, neither function here allocates.

// FollowRequests makes edits of what nodes have asked for, and of changes in the library.
func (c *Controller) FollowRequests() {
	if tempo := c.Mixer.Transport.Led(); tempo != 0 {
		text := strconv.FormatFloat(float64(tempo), 'f', -1, 64)
		c.Report(c.Edit(session.Command{Verb: "tempo", Args: []string{text}}))
	}
	c.dropUnusedStates()
	c.followLibrary()
	c.applyNodeRequests()
}

// FollowMixer notes changes to nodes' states, and lets the mixer replan.
func (c *Controller) FollowMixer() {
	c.CountRevisions()
	c.Mixer.Poll()
	if c.Mixer.Nodes.Changed() {
		c.Changed = true
	}
}

// CountRevisions brings Revisions up to date, and marks the session unsaved if that has grown.
func (c *Controller) CountRevisions() {
	if revisions := c.Mixer.Nodes.Revisions(); revisions != c.mixerRevisions {
		c.mixerRevisions = revisions
		c.Revisions++
		c.Changed = true
		c.Doc.MarkUnsaved()
	}
}

// dropUnusedStates forgets the nodes that no undo can bring back.
func (c *Controller) dropUnusedStates() {
	if len(c.stash) > c.stashed {
		remembered := c.Doc.Remembered()
		maps.DeleteFunc(c.stash, func(id session.ID, _ *mixer.State) bool { return !remembered[id] })
	}
	c.stashed = len(c.stash)
}

// followLibrary makes placeholders into nodes as their types turn up.
func (c *Controller) followLibrary() {
	t := c.Types
	revision := t.Revision()
	if revision == t.Seen || t.refreshing {
		return
	}
	t.refreshing = true
	c.Loop.Go(t.refreshAll, func() {
		t.refreshing = false
		t.Seen = revision
		c.Changed = true
		if c.Doc.Rebind() {
			c.Reload()
		}
	})
}

// GatherFaults turns what is newly wrong with nodes into notices.
func (c *Controller) GatherFaults() {
	c.Report(c.Mixer.Supply.Shortage())
	c.Mixer.Nodes.Faults(func(place, fault string) { c.Warn("%s: %s", place, fault) })
}
