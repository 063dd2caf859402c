// Package recovery keeps a copy of unsaved work, to offer back after a crash.
//
// Each engine has a file of its own, and holds a lock beside it. The system
// drops the lock when the process ends, so an unlocked file is an orphan.
package recovery

import (
	"bytes"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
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
}

// content wraps the text of a session with where it belongs.
type content struct {
	Path    string          `json:"path"` // its file, if it had one
	Dir     string          `json:"dir"`  // what its paths start from
	Time    time.Time       `json:"time"`
	Session json.RawMessage `json:"session"`
	// Untouched is a new session that nobody has changed. It is not worth offering.
	Untouched bool `json:"untouched,omitempty"`
}

func at(path string) *Copy { return &Copy{path, flock.New(path + ".lock")} }

// New names a copy in the folder. Nothing is written before Write.
func New(dir string) *Copy { return at(filepath.Join(dir, rand.Text()[:10]+".json")) }

// Name returns what [Claim] knows the copy by.
func (c *Copy) Name() string { return filepath.Base(c.path) }

// Write stores a session that belongs to the file at path, in dir.
func (c *Copy) Write(s *session.Session, path, dir string, unsaved bool) error {
	text, err := s.Encode(dir)
	if err != nil {
		return err
	}
	data, err := json.Marshal(content{path, dir, time.Now(), text, !unsaved})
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
	states, _ := os.ReadDir(c.StateDir())
	for _, state := range states {
		if !bytes.Contains(text, []byte(state.Name())) {
			_ = os.Remove(filepath.Join(c.StateDir(), state.Name()))
		}
	}
	return nil
}

// StateDir is the folder for the states of the copy's nodes.
func (c *Copy) StateDir() string { return c.path + ".states" }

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
	doc := session.NewDocument(s, o.Path, library)
	if !o.Untouched {
		doc.MarkUnsaved()
	}
	return doc, nil
}
