package nodehost

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"tutti/internal/hosting/wire"
	"tutti/internal/platform/safefile"
	"tutti/internal/platform/socket"
	"tutti/internal/platform/suggest"
	"tutti/nodes"
)

// An app's type is its own name behind AppPrefix, and has this format.
const (
	AppPrefix = "app:"
	AppFormat = "App"
)

// Apps is the library of node apps: those that are running, and those that this
// user has connected before. No other program is ever started, since a session
// holds only a name to look up here.
type Apps struct {
	dir      string
	revision atomic.Uint64

	mu     sync.Mutex
	loaded bool
	known  map[string]*app
}

// app is an [origin]. Its fields are under the lock of its Apps.
type app struct {
	apps *Apps
	record
	idle      []*program
	abandoned bool // a node has given up on it, so its next connection makes the nodes afresh
}

// record is what is remembered of an app, each in a file of its own.
type record struct {
	Version int         `json:"version"`
	Command []string    `json:"command"`
	Type    *nodes.Type `json:"type"`
}

// NewApps returns the library whose memory is in a folder.
func NewApps(dir string) *Apps { return &Apps{dir: dir, known: map[string]*app{}} }

// lock also reads the folder, the first time.
func (a *Apps) lock() (unlock func()) {
	a.mu.Lock()
	if !a.loaded {
		a.loaded = true
		files, _ := os.ReadDir(a.dir) // No folder, no apps.
		for _, f := range files {
			var r record
			data, _ := os.ReadFile(filepath.Join(a.dir, f.Name()))
			if json.Unmarshal(data, &r) == nil && r.Version == 1 && r.Type != nil && Vet(r.Type) == nil {
				a.adopt(r)
			}
		}
	}
	return a.mu.Unlock
}

// adopt gives an app a new type, and so has the engine make its nodes afresh.
func (a *Apps) adopt(r record) *app {
	entry := a.known[r.Type.Name]
	if entry == nil {
		entry = &app{apps: a}
		a.known[r.Type.Name] = entry
	}
	t := *r.Type
	t.NewApart = func() nodes.Node { return newNode(&t, entry) }
	t.New = t.NewApart
	r.Type = &t
	entry.record = r
	entry.abandoned = false
	return entry
}

// learn notes what a program has said of itself.
func (a *Apps) learn(p *program) (entry *app, changed bool, err error) {
	if err := Vet(p.kind); err != nil {
		return nil, false, err
	}
	p.kind.Name = AppPrefix + p.kind.Name
	p.kind.Format = AppFormat
	if len(p.command) > 0 && !filepath.IsAbs(p.command[0]) {
		p.command = nil
	}
	r := record{1, p.command, p.kind}
	text, _ := json.MarshalIndent(r, "", "  ") // It has come as JSON.
	entry = a.known[r.Type.Name]
	if entry != nil {
		entry.Command = r.Command
		before, _ := json.MarshalIndent(entry.record, "", "  ")
		changed = !bytes.Equal(before, text)
	}
	if entry == nil || changed || entry.abandoned && !p.launched {
		entry = a.adopt(r)
	}
	a.revision.Add(1)
	if !p.launched || changed {
		// If it cannot be remembered, it still plays for as long as it runs.
		_ = os.MkdirAll(a.dir, 0o700)
		_ = safefile.Write(filepath.Join(a.dir, safefile.Name(r.Type.Name[len(AppPrefix):])+".json"), text)
	}
	return entry, changed, nil
}

// Welcome takes over the connection of an app that has sent its first line, and
// returns when that ends.
func (a *Apps) Welcome(conn net.Conn, host nodes.Host) {
	defer func() { _ = conn.Close() }()
	pid, err := socket.Peer(conn)
	if err != nil {
		return
	}
	process, err := os.FindProcess(pid) // It holds on to this process, should its number be used again.
	if err != nil {
		return
	}
	p, err := welcome(wire.HostEnd(conn), host, nil)
	if err != nil {
		return
	}
	p.end = func(time.Duration) string {
		if !p.left.Load() && pid != os.Getpid() {
			_ = process.Kill()
		}
		_ = conn.Close()
		return ""
	}
	unlock := a.lock()
	entry, _, err := a.learn(p)
	unlock()
	if err != nil {
		_ = p.conn.Send(wire.Message{Op: wire.Bye, Error: err.Error()})
		return
	}
	entry.release(p)
	<-p.gone
	a.revision.Add(1)
}

func (e *app) running() bool {
	e.idle = slices.DeleteFunc(e.idle, (*program).isGone)
	return len(e.idle) > 0
}

func (e *app) acquire(host nodes.Host) (*program, error) {
	unlock := e.apps.lock()
	if e.running() {
		defer unlock()
		p := e.idle[0]
		e.idle = e.idle[1:]
		e.apps.revision.Add(1)
		return p, nil
	}
	command, name := e.Command, e.Type.Name
	unlock()
	if len(command) == 0 {
		return nil, errors.New("its program is not running: start it")
	}
	programs, err := launch(command, host, nil)
	if err != nil {
		return nil, fmt.Errorf("its program is not running, and would not start: %w", err)
	}
	defer e.apps.lock()()
	p := programs[0]
	changed := AppPrefix+p.kind.Name != name
	if !changed {
		_, changed, err = e.apps.learn(p)
	}
	if err != nil || changed {
		p.end(0)
		return nil, errors.New("its program has changed since it was last connected")
	}
	return p, nil
}

func (e *app) release(p *program) {
	if p.launched {
		p.end(time.Second)
		return
	}
	defer e.apps.lock()()
	e.idle = append(e.idle, p)
	e.apps.revision.Add(1)
}

func (e *app) abandon() {
	defer e.apps.lock()()
	e.abandoned = true
}

// Lookup returns an app's type.
func (a *Apps) Lookup(name string) (*nodes.Type, error) {
	defer a.lock()()
	if entry := a.known[name]; entry != nil {
		return entry.Type, nil
	}
	return nil, fmt.Errorf("the app %q has never been connected here: start it while Tutti runs", suggest.Clip(strings.TrimPrefix(name, AppPrefix)))
}

// Await has nothing to wait for.
func (*Apps) Await(string) {}

// List leaves out an app that is not running and cannot be started.
func (a *Apps) List() (l nodes.Listing) {
	defer a.lock()()
	for _, name := range slices.Sorted(maps.Keys(a.known)) {
		e := a.known[name]
		entry := e.Type.Entry()
		if e.running() {
			entry.Summary = strings.TrimSpace("Running. " + entry.Summary)
		} else if _, err := os.Stat(append(e.Command, "")[0]); err != nil {
			continue
		}
		l.Entries = append(l.Entries, entry)
	}
	return l
}

// Revision changes when an app comes or goes.
func (a *Apps) Revision() uint64 { return a.revision.Load() }
