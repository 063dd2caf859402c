package engine

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"time"

	"tutti/engine/control"
	"tutti/engine/internal/mixer"
	"tutti/engine/internal/patchbay"
	"tutti/engine/internal/recorder"
	"tutti/engine/session"
	"tutti/internal/platform/hostclock"
	"tutti/internal/timing/transport"
	"tutti/nodes"
)

const mostNotices = 20

// core is what live play and a render share. It belongs to the control thread.
type core struct {
	library nodes.Library
	host    nodes.Host
	doc     *session.Document
	mixer   *mixer.Mixer
	// music is the folder whose takes/ serves a session with no file, or with one in
	// a folder that cannot be written.
	music string

	device        control.Device
	uncompensated bool
	xruns         int
	load          float32
	blockTimes    control.BlockTimes
	threads       int

	bay       *patchbay.Bay
	stash     mixer.Stash
	stashed   int    // its size, when it was last weeded
	revisions uint64 // of nodes' states, as seen last
	performer
	leader

	libraryRevision uint64 // as seen last
	focus           control.Focus
	wantWindow      func()

	taps    tapper
	notices []control.Notice
	tell    func(control.Notice)
	changed bool // since the state was last published
}

// build makes a stopped mixer for the device's rate, with its head at a place.
func (c *core) build(config mixer.Config, head nodes.Sync, strict bool) error {
	s := c.doc.Session()
	head.Rate, head.Tempo, head.Metre = c.device.Rate, s.Tempo, s.Metre
	config.Rate, config.Host = c.device.Rate, nodes.Host{Name: cmp.Or(c.host.Name, "Tutti"), Icon: c.host.Icon, ProvidesSync: true}
	config.Threads = c.threads
	config.Transport, config.Recorder = transport.New(head), recorder.New(c.device.Rate)
	if c.bay == nil {
		c.bay, c.stash = patchbay.New(), mixer.Stash{}
	}
	config.Bay, config.Stash, c.revisions = c.bay, c.stash, 0
	c.mixer = mixer.New(config, c.conditions())
	c.aimTakes()
	c.complain(c.doc.Doubt())
	if err := c.mixer.Load(s, strict); err != nil {
		return err
	}
	c.applySync()
	return nil
}

// spareThreads is how many goroutines may be in the system, in a plugin or at work, while
// the live audio threads still find room. See runtimetuning.Monitor.
const spareThreads = 6

// threadsFor returns how many to mix on, for a user who wants so many or with 0 has no
// wish. Go gets room for each to run, and for some to spare.
func threadsFor(wanted, spare int) int {
	threads := min(cmp.Or(wanted, min(runtime.NumCPU(), 8)), 64)
	runtime.GOMAXPROCS(max(runtime.GOMAXPROCS(0), threads+spare))
	return threads
}

func (c *core) conditions() mixer.Conditions {
	// A message may come just after a block has begun, and the next be late.
	d := c.device
	wait := d.Rate.Frames(cmp.Or(d.DeviceRate, d.Rate).Duration(nodes.Frames(d.Block))+time.Millisecond) + d.Budget.Adapter
	return mixer.Conditions{Device: d.Budget.Latency(), LiveDelay: wait, Uncompensated: c.uncompensated}
}

// follow acts on all that the audio thread has left for the control thread.
// While there is nothing, it allocates nothing.
func (c *core) follow() {
	if tempo := c.mixer.Transport.Led(); tempo != 0 {
		c.complain(c.edit(session.Command{Verb: "tempo", Args: []string{strconv.FormatFloat(float64(tempo), 'f', -1, 64)}}))
	}
	c.weed()
	c.followLibrary()
	c.obeyNodes()
	c.obeyMIDI()
	c.followBand()
	c.awaitBar()
	if revisions := c.mixer.Revisions(); revisions != c.revisions {
		c.revisions, c.changed = revisions, true
		c.doc.MarkUnsaved()
	}
	c.changed = c.mixer.Poll() || c.changed
}

// frameNow returns the engine's frame at this moment.
func (c *core) frameNow() nodes.Frames {
	clock := c.mixer.Status().Clock
	if c.mixer.Offline {
		return clock.Earliest()
	}
	return min(clock.FrameAt(hostclock.Now()), clock.Earliest())
}

// complain tells of an error that has no client to go back to.
func (c *core) complain(err error) {
	if err != nil {
		c.notify(true, "%v", err)
	}
}

func (c *core) aimTakes() {
	var dirs []string
	if c.doc.Path() != "" || c.music == "" {
		dirs = append(dirs, filepath.Join(c.doc.Dir(), "takes"))
	}
	if c.music != "" {
		dirs = append(dirs, filepath.Join(c.music, "takes"))
	}
	c.mixer.Recorder.SetDirs(slices.Compact(dirs)...)
}

// weed drops the states of nodes that no undo can bring back, whenever there is a new one.
func (c *core) weed() {
	if len(c.stash) > c.stashed {
		remembered := c.doc.Remembered()
		maps.DeleteFunc(c.stash, func(id session.ID, _ io.WriterTo) bool { return !remembered[id] })
	}
	c.stashed = len(c.stash)
}

// accept lets an edit through if the mixer can play all that it adds.
func (c *core) accept(s *session.Session) error {
	if err := mixer.Check(s, c.device.Rate); err != nil {
		return err
	}
	return c.mixer.Load(s, true)
}

func (c *core) notify(warning bool, format string, args ...any) {
	n := control.Notice{Serial: 1, Text: fmt.Sprintf(format, args...), Warning: warning}
	if len(c.notices) > 0 {
		n.Serial += c.notices[len(c.notices)-1].Serial
	}
	c.notices = append(slices.Clip(c.notices[max(0, len(c.notices)+1-mostNotices):]), n)
	c.changed = true
	if c.tell != nil {
		c.tell(n)
	}
}

// gatherFaults turns what is newly wrong with nodes into notices.
func (c *core) gatherFaults() {
	if c.mixer.Faults(func(place, fault string) { c.notify(true, "%s: %s", place, fault) }) {
		c.changed = true
	}
}

// gatherTakes passes on the recorder's news, and returns the reason if a take
// cannot go on.
func (c *core) gatherTakes() (err error) {
	for _, r := range c.mixer.Recorder.Reports() {
		if r.Fatal {
			err = errors.New(r.Text)
		} else {
			c.notify(r.Trouble, "%s", r.Text)
		}
	}
	return err
}

func (c *core) latency() control.Latency {
	l := c.mixer.Latency()
	l.Budget = c.device.Budget
	return l
}

func (c *core) status() control.Status {
	now, s := c.mixer.Status(), c.doc.Session()
	status := control.Status{
		Playing: now.Heard.Playing, Recording: now.Heard.Recording, CountingIn: now.Heard.CountingIn,
		Beat: now.Heard.Beat, Seconds: c.device.Rate.Duration(now.Heard.Position).Seconds(), Tempo: s.Tempo, Metre: s.Metre,
		Latency: c.mixer.Total(), Xruns: c.xruns, Load: c.load,
		Backend: c.device.Backend, Rate: c.device.Rate, Block: c.device.Block, Device: c.device,
		Session: c.doc.Path(), Unsaved: c.doc.Unsaved(),
	}
	status.Threads, status.BlockTimes, status.Nodes = max(1, c.threads), c.blockTimes, c.mixer.Loads()
	status.Source = c.sync.Leader()
	status.LinkPeers, _ = c.company(now.Heard)
	if driver := session.ID(now.Driver); s.Node(driver) != nil {
		status.DrivenBy = s.Place(driver)
	}
	for _, scene := range s.Scenes {
		if scene.ID == c.scene {
			status.Scene = scene.Name
		}
	}
	for _, n := range c.notices {
		if n.Warning {
			status.Warnings = append(status.Warnings, n.Text)
		}
	}
	return status
}
