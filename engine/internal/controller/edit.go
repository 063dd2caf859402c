package controller

import (
	"errors"
	"fmt"
	"time"

	"tutti/engine/internal/mixer"
	"tutti/engine/session"
	"tutti/internal/timing/transport"
	"tutti/nodes"
)

// Edit carries out one of the [session.Edits]. If it calls for a node that then cannot be
// made, it is withdrawn, and that error is the command's answer or else a warning.
func (c *Controller) Edit(cmd session.Command) error {
	return c.Change(func(accept func(*session.Session) error) error { return c.Doc.Apply(cmd, accept) })
}

// Change is Edit for any change to the document that makes one step, if accept lets it.
func (c *Controller) Change(apply func(accept func(*session.Session) error) error) error {
	doc, before := c.Doc, c.Doc.Session()
	err := apply(func(s *session.Session) error { return mixer.Check(s, before, c.Device.Rate) })
	if err != nil {
		return err
	}
	after, answered := doc.Session(), c.Loop.InCommand()
	c.Changed = true
	c.Mixer.Load(after, func(cause error) {
		if !answered {
			c.Report(cause)
		}
		if c.Doc == doc {
			doc.Withdraw(before, after)
			c.Reload()
		}
	})
	return nil
}

// Reload has the mixer follow a change to the document that is no edit, or that cannot be
// refused. A node that cannot be made is a placeholder.
func (c *Controller) Reload() {
	c.Changed = true
	c.Mixer.Load(c.Doc.Session(), nil)
}

// Replace fades from one session to another, and stops at its beginning.
func (c *Controller) Replace(doc *session.Document) error {
	doc.Rebind()
	if err := mixer.Check(doc.Session(), nil, c.Device.Rate); err != nil {
		return fmt.Errorf("%s: %w", doc.Path(), err)
	}
	if c.Mixer.Status().Head.Recording {
		return errors.New("stop recording first")
	}
	err := errors.Join(c.Mixer.Transport.Ask(transport.Stop), c.Mixer.Transport.Ask(transport.Rewind))
	if err != nil {
		return err
	}
	c.Doc = doc
	c.SetTakeFolders()
	c.Report(doc.Doubt())
	c.DropStates()
	c.Reload()
	c.Mixer.Nodes.Stash = c.stash
	c.awaitScans()
	return nil
}

// DropStates forgets the states of removed nodes, and has the mixer keep no more of them.
func (c *Controller) DropStates() {
	clear(c.stash)
	c.Mixer.Nodes.Stash = nil
}

// patience is how long the audio thread gets to take up a command, besides a block. It is
// enough for a device that has died to be replaced by the silent clock.
const patience = 4 * time.Second

// AwaitHeard waits until all that has been asked so far is playing. It is for any goroutine
// but the control one, in live play.
func (c *Controller) AwaitHeard() error {
	for start := time.Now(); ; {
		var ticket mixer.Ticket
		var limit time.Duration
		err := c.Loop.Do(func() error {
			ticket, limit = c.Mixer.Ticket(), patience+2*c.period()
			return nil
		})
		if err != nil {
			return err
		}
		for !ticket.Reached() && !ticket.Void() && time.Since(start) < limit {
			time.Sleep(time.Millisecond)
		}
		if ticket.Reached() {
			return nil
		}
		if time.Since(start) >= limit {
			return fmt.Errorf("the command is accepted, but has not been heard after %v, because the audio device is not running", patience)
		}
	}
}

// ParseSwitch reads a command's on or off, in any of the ways that a session may say it.
func ParseSwitch(text string) (bool, error) {
	v, err := nodes.Param{Kind: nodes.Switch}.Parse(text)
	return v.Number != 0, err
}
