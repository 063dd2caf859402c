// Package recovery keeps a copy of unsaved work, to offer back after a crash.
//
// Each engine has a file of its own, and holds a lock beside it. The system
// drops the lock when the process ends, so an unlocked file is an orphan.
package recovery

import (
	"bytes"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/gofrs/flock"

	"tutti/engine/session"
	"tutti/internal/platform/safefile"
	"tutti/nodes"
)

// Copy is one file of unsaved work.
type Copy struct {
	path string
	lock *flock.Flock
	// inherited names the states that the copy had when it was opened. They stay for as long as
	// the document does: a node that is a placeholder, or that undo brings back, has no other.
	inherited map[string]bool
}

// content wraps the text of a session with where it belongs.
type content struct {
	Path    string          `json:"path"` // its file, if it had one
	Dir     string          `json:"dir"`  // what its paths start from
	Origin  session.Origin  `json:"origin,omitzero"`
	Time    time.Time       `json:"time"`
	Session json.RawMessage `json:"session"`
	// Untouched is a new session that nobody has changed. It is not worth offering.
	Untouched bool `json:"untouched,omitempty"`
}

func at(path string) *Copy { return &Copy{path: path, lock: flock.New(path + ".lock")} }

// New names a copy in the folder. Nothing is written before Write.
func New(dir string) *Copy { return at(filepath.Join(dir, rand.Text()[:10]+".json")) }

// Name returns what [Claim] knows the copy by.
func (c *Copy) Name() string { return filepath.Base(c.path) }

// Work is a session, and what its document knows of its file.
type Work struct {
	Session   *session.Session
	Path, Dir string
	Origin    session.Origin
	Unsaved   bool
}

// Write stores the work.
func (c *Copy) Write(w Work) error {
	text, err := w.Session.Encode(w.Dir)
	if err != nil {
		return err
	}
	data, err := json.Marshal(content{Path: w.Path, Dir: w.Dir, Origin: w.Origin, Time: time.Now(), Session: text, Untouched: !w.Unsaved})
	if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(c.path), 0o700); err != nil {
		return err
	}
	if err := c.lock.Lock(); err != nil {
		return err
	}
	if err := safefile.Write(c.path, data); err != nil {
		return err
	}
	c.pruneStates(text)
	return nil
}

// pruneStates deletes the states that the text of a session does not name.
func (c *Copy) pruneStates(text []byte) {
	states, _ := os.ReadDir(c.StateDir())
	for _, state := range states {
		if !c.inherited[state.Name()] && !bytes.Contains(text, []byte(state.Name())) {
			_ = os.Remove(filepath.Join(c.StateDir(), state.Name()))
		}
	}
}

const statesSuffix = ".states"

// Holds reports whether a state's file belongs to a copy, and so will not last.
func Holds(path string) bool { return strings.HasSuffix(filepath.Dir(path), ".json"+statesSuffix) }

// StateDir is the folder for the states of the copy's nodes.
func (c *Copy) StateDir() string { return c.path + statesSuffix }

// Clear is for when the work has been saved. It leaves nothing to offer after a crash.
func (c *Copy) Clear() {
	if len(c.inherited) == 0 {
		c.Remove()
		return
	}
	_ = os.Remove(c.path) // It may have been cleared before.
	c.pruneStates(nil)
}

// Remove deletes the copy.
func (c *Copy) Remove() {
	_ = os.Remove(c.path) // It may never have been written.
	_ = os.RemoveAll(c.StateDir())
	c.Release()
	_ = os.Remove(c.lock.Path())
}

// Release leaves the copy for a later engine to find.
func (c *Copy) Release() { _ = c.lock.Unlock() }

// Orphan is the unsaved work of an engine that has ended.
type Orphan struct {
	*Copy
	content
}

// Claim returns the orphan of that name, or nil. Its engine has so long to end.
func Claim(dir, name string, patience time.Duration) *Orphan {
	o := &Orphan{Copy: at(filepath.Join(dir, filepath.Base(name)))}
	if _, err := os.Stat(o.path); err != nil || filepath.Ext(name) != ".json" {
		return nil
	}
	for start := time.Now(); ; time.Sleep(5 * time.Millisecond) {
		if free, _ := o.lock.TryLock(); free {
			break
		} else if time.Since(start) >= patience {
			return nil
		}
	}
	if data, _ := os.ReadFile(o.path); json.Unmarshal(data, &o.content) != nil {
		o.Release()
		return nil
	}
	return o
}

// Find claims the newest orphan in the folder, or returns nil.
func Find(dir string) (newest *Orphan) {
	entries, _ := os.ReadDir(dir) // No folder, no orphans.
	for _, e := range entries {
		sweep(filepath.Join(dir, e.Name()))
		o := Claim(dir, e.Name(), 0)
		if o != nil && o.Untouched {
			o.Remove()
		} else if o != nil && (newest == nil || o.Time.After(newest.Time)) {
			o, newest = newest, o
		}
		if o != nil {
			o.Release()
		}
	}
	return newest
}

// sweep is given any file among the copies. If that is the lock of one that was cleared before
// its engine died, it deletes what is left of the copy.
func sweep(lock string) {
	path, isLock := strings.CutSuffix(lock, ".lock")
	if _, err := os.Stat(path + statesSuffix); !isLock || err != nil {
		return
	}
	c := at(path)
	if free, _ := c.lock.TryLock(); !free {
		return
	}
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		c.Remove()
	}
	c.Release()
}

func (o *Orphan) String() string {
	name := "an untitled session"
	if o.Path != "" {
		name = filepath.Base(o.Path)
	}
	return fmt.Sprintf("%s, last changed %s", name, o.Time.Local().Format("2 January at 15:04"))
}

// Open returns the work as a document, which is as unsaved as it was.
func (o *Orphan) Open(library nodes.Library) (*session.Document, error) {
	s, err := session.Parse(o.Session, o.Dir, library)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", o.path, err)
	}
	o.inherited = map[string]bool{}
	for _, use := range session.UsesOf(s) {
		if Holds(use.Path) {
			o.inherited[filepath.Base(use.Path)] = true
		}
	}
	doc := session.NewDocument(s, o.Path, library)
	doc.SetOrigin(o.Origin)
	if !o.Untouched {
		doc.MarkUnsaved()
	}
	return doc, nil
}
