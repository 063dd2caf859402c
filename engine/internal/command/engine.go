// Package command is the table of verbs, and the way from a client's request to its answer.
package command

import (
	"encoding/json"
	"errors"
	"path/filepath"
	"slices"
	"sync/atomic"
	"time"

	"tutti/engine/control"
	"tutti/engine/internal/controller"
	"tutti/engine/internal/device"
	"tutti/engine/internal/jobs"
	"tutti/engine/internal/perform"
	"tutti/engine/internal/storage"
	"tutti/engine/internal/storage/recovery"
	"tutti/engine/internal/timesync"
	"tutti/engine/session"
	"tutti/nodes"
)

// Result is what a command prints, as JSON. Most have none.
type Result = json.RawMessage

// Engine is all that commands act on.
type Engine struct {
	*controller.Controller
	Performer *perform.Performer
	Sync      *timesync.Keeper
	Saver     *storage.Saver
	// Live is nil in a render.
	Live *Live
	// Ending is set once no more commands are taken. Any goroutine.
	Ending atomic.Bool
}

// Live is what only a running engine has.
type Live struct {
	Devices     *device.Manager
	Ports       *device.Ports
	Preferences *storage.Preferences
	Autosave    *storage.Autosave
	Finder      *storage.Finder
	// Orphan is the unsaved work of a crashed engine, if there is any. Control goroutine.
	Orphan    *recovery.Orphan
	Templates map[string][]byte

	// Measure sends an impulse through a new node.
	Measure func(*nodes.Type, nodes.Values, nodes.Rate) (control.Measurement, error)
	// Rescan, which may be nil, starts a search for plugins and returns at once.
	Rescan func()
	// Quit returns once the engine has ended.
	Quit func() error
}

// NewEngine returns one that is not live.
func NewEngine(c *controller.Controller) *Engine {
	e := &Engine{
		Controller: c,
		Performer:  &perform.Performer{Controller: c},
		Sync:       &timesync.Keeper{Controller: c},
		Saver:      storage.NewSaver(c),
	}
	c.Built = e.Sync.Apply
	return e
}

// Follow acts on all that the audio thread and the nodes have left for the control goroutine.
// While there is nothing, it allocates nothing.
func (e *Engine) Follow() {
	e.FollowRequests()
	e.Performer.FollowMIDI()
	e.Sync.Follow()
	e.Performer.AwaitBar()
	e.FollowMixer()
}

// Do carries out a request. It returns when the command has done all its work, such as loading
// a node or writing a file, and for typed words when that can be heard. Only this caller waits
// meanwhile. It is for any goroutine but the control one.
func (e *Engine) Do(request control.Request) (Result, error) {
	call, err := e.accept(request)
	if err != nil {
		return nil, err
	}
	if call.slow != nil {
		call.result, err = call.slow(e, call.cmd)
	} else if !call.done {
		if err = e.readAhead(call); err == nil {
			err = e.complete(call.run)
		}
	}
	if err != nil {
		return nil, err
	}
	if e.Live != nil && request.Command == nil && (call.audible || call.sounds) {
		err = e.AwaitHeard()
	}
	return call.result, err
}

// call is one command on its way.
type call struct {
	verb
	engine *Engine
	cmd    session.Command
	// session and path are the document when the command came.
	session *session.Session
	path    string

	done   bool
	result Result
	// audible means that it has given the audio thread something to take up.
	audible bool
}

// accept reads a request. In the same step it runs a command that needs nothing from a disk.
func (e *Engine) accept(request control.Request) (*call, error) {
	c := &call{engine: e}
	return c, e.complete(func() (err error) {
		c.cmd, err = e.commandOf(request)
		if err != nil {
			return err
		}
		c.verb, err = lookUp(c.cmd.Verb)
		if err != nil {
			return err
		}
		if c.live && e.Live == nil {
			return errNotLive(c.cmd.Verb)
		}
		c.session, c.path = e.Doc.Session(), e.Doc.Path()
		if c.slow != nil || c.readsDisk() {
			return nil
		}
		return c.run()
	})
}

func (e *Engine) commandOf(request control.Request) (session.Command, error) {
	if request.Command != nil {
		return *request.Command, nil
	}
	return e.Parse(request.Words, request.Dir)
}

// run is for the control goroutine.
func (c *call) run() (err error) {
	m := c.engine.Mixer
	ticket, loading := m.Ticket(), m.Nodes.Progress()
	c.done = true
	c.result, err = c.quick(c.engine, c.cmd)
	c.audible = m.Ticket() != ticket || m.Nodes.Progress() != loading
	return err
}

// complete is [jobs.Loop.Complete] for an engine that may be ending.
func (e *Engine) complete(step func() error) error {
	return e.Loop.Complete(func() error {
		if e.Ending.Load() {
			return jobs.ErrEnded
		}
		return step()
	})
}

// readsDisk reports whether the command looks up a type or a file.
func (c *call) readsDisk() bool {
	switch c.cmd.Verb {
	case "add", "import", "reload":
		return true
	case "set":
		n := c.session.Node(c.cmd.Subject)
		if n == nil || n.Kind == nil || n.Kind.Find(nodes.File) < 0 {
			return false
		}
		return slices.ContainsFunc(n.Kind.Params, func(p nodes.Param) bool {
			return p.Kind == nodes.File && (slices.Contains(c.cmd.Args, p.Key) || slices.Contains(c.cmd.Args, p.Alias))
		})
	}
	return false
}

// findLimit is how long a scan or a disk gets to come up with a type or a file.
const findLimit = 2 * time.Minute

// readAhead looks up a new type, or tries an edit of a file on a copy of the document. So it is this
// goroutine that waits for a scan, or for a disk that is asleep or gone, and the control goroutine
// then finds the answers in memory.
func (e *Engine) readAhead(c *call) error {
	return jobs.Try("looking for what "+c.cmd.Verb+" needs", findLimit, func() error {
		if c.cmd.Verb == "add" {
			e.Types.Await(c.cmd.Arg(0))
			return nil
		}
		// Any error comes again, and then for the session as it is by that time.
		_ = session.NewDocument(c.session, c.path, e.Types).Apply(c.cmd, func(*session.Session) error { return nil })
		return nil
	})
}

// Parse reads typed words. A file to save, open or import is looked for in dir.
// Control goroutine.
func (e *Engine) Parse(words []string, dir string) (session.Command, error) {
	if len(words) == 0 {
		return session.Command{}, errors.New("no command was given")
	}
	v, err := lookUp(words[0])
	if err != nil {
		return session.Command{}, err
	}
	cmd, err := e.Doc.Session().Command(words[0], v.Syntax, words[1:])
	if path := cmd.Arg(0); v.namesFile && path != "" && !filepath.IsAbs(path) {
		cmd.Args[0], _ = filepath.Abs(filepath.Join(dir, path))
	}
	return cmd, err
}
