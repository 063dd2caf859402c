// Package controller holds what live play and a render share: the document, the mixer that
// plays it, and the one path by which an edit gets from the first to the second.
package controller

import (
	"cmp"
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"time"

	"tutti/engine/control"
	"tutti/engine/internal/jobs"
	"tutti/engine/internal/mixer"
	"tutti/engine/internal/patchbay"
	"tutti/engine/internal/recorder"
	"tutti/engine/session"
	"tutti/internal/platform/hostclock"
	"tutti/internal/timing/transport"
	"tutti/nodes"
)

// Controller belongs to the control goroutine, except where a method says otherwise.
type Controller struct {
	Notices
	Loop  *jobs.Loop
	Types *Types
	Bay   *patchbay.Bay
	Doc   *session.Document
	// Mixer is nil until the first call of Build.
	Mixer *mixer.Mixer
	// Mixing is what every mixer is made with. Build fills in the rest.
	Mixing mixer.Config
	// Built, if set, is called after each Build, to tell the new mixer what the last one knew.
	Built func()

	Device        control.Device
	Uncompensated bool
	// Music is the folder whose takes/ serves a session with no file, or with one in
	// a folder that cannot be written.
	Music string

	// Focus is the last request to bring the window forward. WantWindow, if set, is called
	// with each.
	Focus      control.Focus
	WantWindow func()

	// Revisions counts the changes to nodes' states, of which the present mixer has seen
	// mixerRevisions.
	Revisions      uint64
	mixerRevisions uint64
	// stash holds the states of removed nodes. stashed is its length after the last prune, so
	// a greater length means that one is due.
	stash   mixer.Stash
	stashed int
	// scans counts the placeholders whose types a scan may still bring.
	scans int
}

// New returns a controller that needs a document, a device and then [Controller.Build].
func New(loop *jobs.Loop, library nodes.Library) *Controller {
	return &Controller{Loop: loop, Types: newTypes(library), Bay: patchbay.New(), stash: mixer.Stash{}}
}

// Threads returns how many to mix on, for a user who wants so many or with 0 has no
// wish. Go gets room for each to run, and for some to spare.
func Threads(wanted, spare int) int {
	threads := min(cmp.Or(wanted, min(runtime.NumCPU(), 8)), 64)
	runtime.GOMAXPROCS(max(runtime.GOMAXPROCS(0), threads+spare))
	return threads
}

// Build makes a mixer for the device's rate, with its head at a place, and starts to load the
// nodes. Any earlier mixer is closed, and has to have been cut off from its device. For refuse,
// see [mixer.Mixer.Load].
func (c *Controller) Build(head nodes.Sync, refuse func(error)) {
	s, old := c.Doc.Session(), c.Mixer
	if head.Rate > 0 {
		head.Position = c.Device.Rate.Frames(head.Rate.Duration(head.Position))
	}
	head.Rate = c.Device.Rate
	head.Tempo, head.Metre = s.Tempo, s.Metre

	config := c.Mixing
	config.Rate = c.Device.Rate
	config.Host = nodes.Host{Name: cmp.Or(config.Host.Name, "Tutti"), Icon: config.Host.Icon, ProvidesSync: true}
	config.Transport = transport.New(head)
	config.Recorder = recorder.New(c.Device.Rate)
	config.Bay, config.Loop = c.Bay, c.Loop
	c.Mixer = mixer.New(config, c.Conditions())
	c.Mixer.Nodes.Stash = c.stash
	c.Mixer.Nodes.Recalled = c.followRecall
	c.mixerRevisions = 0
	if head.Playing {
		_ = c.Mixer.Transport.Ask(transport.PlayAtOnce) // The queue is empty.
	}
	if old != nil {
		c.takeOver(old)
	} else {
		c.Report(c.Doc.Doubt())
	}
	c.SetTakeFolders()
	c.Mixer.Load(s, refuse)
	c.awaitScans()
	if c.Built != nil {
		c.Built()
	}
}

// takeOver closes a mixer. A node that hangs in it stays out of the new one.
func (c *Controller) takeOver(old *mixer.Mixer) {
	c.Mixer.Nodes.InheritBars(old.Nodes)
	for _, id := range old.Close() {
		if n := c.Doc.Session().Node(id); n != nil {
			c.Mixer.Nodes.Bar(n, fmt.Errorf("%s hung while it was playing, and is bypassed until it is reloaded", titleOf(n)))
		}
	}
	old.Transport.HandOver(c.Mixer.Transport)
}

func titleOf(n *session.Node) string {
	if n.Kind == nil || n.Kind.Title == "" || n.Kind.Title == n.Type {
		return n.Type
	}
	return fmt.Sprintf("%s (%s)", n.Kind.Title, n.Type)
}

// Conditions returns what the mixer has to know of the device.
func (c *Controller) Conditions() mixer.Conditions {
	d := c.Device
	// A message may come just after a block has begun, and the next be late.
	wait := d.Rate.Frames(c.period()+time.Millisecond) + d.Budget.Adapter
	return mixer.Conditions{Device: d.Budget.Latency(), LiveDelay: wait, Uncompensated: c.Uncompensated}
}

// period returns the length of the device's block.
func (c *Controller) period() time.Duration {
	return cmp.Or(c.Device.DeviceRate, c.Device.Rate).Duration(nodes.Frames(c.Device.Block))
}

// FrameNow returns the engine's frame at this moment.
func (c *Controller) FrameNow() nodes.Frames {
	clock := c.Mixer.Status().Clock
	if c.Mixer.Offline {
		return clock.Earliest()
	}
	return min(clock.FrameAt(hostclock.Now()), clock.Earliest())
}

// SetTakeFolders is for when the session has got another file.
func (c *Controller) SetTakeFolders() {
	var dirs []string
	file := cmp.Or(c.Doc.Origin().File, c.Doc.Path())
	switch {
	case file != "" && c.Doc.Dir() == c.Music:
		dirs = append(dirs, recorder.OwnFolder(file)) // The plain folder there is for sessions with no file.
	case file != "" || c.Music == "":
		dirs = append(dirs, filepath.Join(c.Doc.Dir(), "takes"))
	}
	if c.Music != "" {
		dirs = append(dirs, filepath.Join(c.Music, "takes"))
	}
	c.Mixer.Recorder.SetDirs(slices.Compact(dirs)...)
	c.Mixer.Recorder.SetSession(file)
	c.Loop.Go(c.Mixer.Recorder.Survey, func() { c.Changed = true })
}

// Latency returns every path, and what the device adds.
func (c *Controller) Latency() control.Latency {
	l := c.Mixer.Latency()
	l.Budget = c.Device.Budget
	return l
}
