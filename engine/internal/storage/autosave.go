package storage

import (
	"context"
	"maps"
	"sync"
	"time"

	"tutti/engine/internal/controller"
	"tutti/engine/internal/mixer"
	"tutti/engine/internal/storage/recovery"
	"tutti/engine/session"
)

const (
	// Unsaved work is copied in case of a crash: a change at once, and a run of changes
	// this often.
	autosaveEvery = 250 * time.Millisecond
	// An edit waits this long for the nodes' states. A slower state follows in a later copy.
	autosavePatience = 100 * time.Millisecond
	// There is no later copy when the engine ends, so that one waits longer.
	lastPatience = 3 * time.Second
)

// Autosave keeps the copy of unsaved work. Only Nudge is for the control goroutine.
type Autosave struct {
	controller *controller.Controller
	// Name tells this engine's copy from any other's. Control goroutine.
	Name string
	due  chan struct{}

	// mu is held while the copy is written. The control goroutine never takes it.
	mu     sync.Mutex
	copy   *recovery.Copy
	warned bool
	// What the copy holds: a session, and its nodes' states at some revision, each in a file.
	session   *session.Session
	revisions uint64
	contents  map[session.ID]mixer.Content
	files     map[session.ID]string
	// incomplete means that a state was still on its way.
	incomplete bool
}

// NewAutosave returns one that writes to a copy.
func NewAutosave(c *controller.Controller, into *recovery.Copy) *Autosave {
	return &Autosave{controller: c, Name: into.Name(), copy: into, due: make(chan struct{}, 1)}
}

// Nudge says that something may have changed. It never waits.
func (a *Autosave) Nudge() {
	select {
	case a.due <- struct{}{}:
	default:
	}
}

// Run keeps the copy up to date until the context ends.
func (a *Autosave) Run(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-a.due:
		}
		if a.update(autosavePatience) {
			select {
			case <-ctx.Done():
			case <-time.After(autosaveEvery):
			}
		}
	}
}

// Flush brings the copy up to date for the last time.
func (a *Autosave) Flush() { a.update(lastPatience) }

// work is the session at one moment.
type work struct {
	recovery.Work // Its session is nil if that is saved, and needs no copy.
	revisions     uint64
	states        map[session.ID]*mixer.State
}

// look returns the session, unless the copy has that already.
func (a *Autosave) look() (w work, isNew bool) {
	c := a.controller
	c.Loop.Call(func() {
		w.Work = recovery.Work{Path: c.Doc.Path(), Dir: c.Doc.Dir(), Origin: c.Doc.Origin(), Unsaved: c.Doc.Unsaved()}
		w.revisions = c.Revisions
		if w.Unsaved || w.Path == "" {
			w.Session = c.Doc.Session()
		}
		isNew = w.Session != a.session || w.Session != nil && (w.revisions != a.revisions || a.incomplete)
		if isNew && w.Session != nil {
			w.states = c.Mixer.Nodes.States(false)
		}
	})
	return w, isNew
}

// update reports whether it has written the copy.
func (a *Autosave) update(patience time.Duration) bool {
	a.mu.Lock()
	defer a.mu.Unlock()
	w, isNew := a.look()
	if !isNew {
		return false
	}
	a.session, a.revisions = w.Session, w.revisions
	if w.Session == nil {
		a.copy.Clear()
		a.contents, a.files = nil, nil
		return false
	}
	err := a.storeStates(a.awaitStates(w.states, patience))
	if err == nil {
		w.Session, err = session.StoreSceneStates(w.Session, a.copy.StateDir(), true)
	}
	if err == nil {
		w.Session = w.Session.WithStates(a.files)
		err = a.copy.Write(w.Work)
	}
	if err != nil && w.Unsaved && !a.warned {
		a.warned = true
		a.controller.Loop.Post(func() { a.controller.Warn("unsaved work will not outlive a crash: %v", err) })
	}
	return true
}

func (a *Autosave) awaitStates(states map[session.ID]*mixer.State, patience time.Duration) map[session.ID]mixer.Content {
	contents, deadline := map[session.ID]mixer.Content{}, time.Now().Add(patience)
	a.incomplete = false
	for id, state := range states {
		content, more := state.WaitUntil(deadline)
		contents[id] = content
		if more {
			a.incomplete = true
			a.Nudge()
		}
	}
	return contents
}

// storeStates writes only the states that have changed, since a fader moves far more
// often than a loop does.
func (a *Autosave) storeStates(contents map[session.ID]mixer.Content) error {
	stored := func(id session.ID, c mixer.Content) bool { return a.contents[id] == c && a.files[id] != "" }
	fresh := maps.Clone(contents)
	maps.DeleteFunc(fresh, stored)
	files, err := storeStates(a.copy.StateDir(), fresh)
	if err != nil {
		return err
	}
	for id, c := range contents {
		if stored(id, c) {
			files[id] = a.files[id]
		}
	}
	a.contents, a.files = contents, files
	return nil
}

// Adopt makes an orphan's copy this engine's own. The states of its nodes are there.
func (a *Autosave) Adopt(orphan *recovery.Copy) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.copy.Remove()
	a.copy = orphan
	a.session = nil
	a.contents, a.files = nil, nil
	a.controller.Loop.Call(func() {
		a.Name = orphan.Name()
		a.controller.Changed = true
	})
}

// Close leaves the copy for the next engine, or with discard removes it.
func (a *Autosave) Close(discard bool) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if discard {
		a.copy.Remove()
	}
	a.copy.Release()
}
