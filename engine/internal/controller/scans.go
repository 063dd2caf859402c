package controller

import "tutti/engine/control"

// awaitScans has each placeholder count as loading, for as long as a scan may bring its type.
func (c *Controller) awaitScans() {
	for _, channel := range c.Doc.Session().Channels {
		for _, n := range channel.Nodes {
			if n.Kind == nil {
				c.scans++
				c.Loop.Go(func() { c.Types.Await(n.Type) }, c.scanEnded)
			}
		}
	}
}

func (c *Controller) scanEnded() {
	c.scans--
	c.Changed = true
	if c.Doc.Rebind() {
		c.Reload()
	}
}

// Progress counts the nodes that are being looked for or made. It is zero while there are none.
func (c *Controller) Progress() control.Progress {
	progress := c.Mixer.Nodes.Progress()
	progress.Total += c.scans
	return progress
}
