package engine

import (
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"sync"
	"time"

	"tutti/engine/internal/mixer"
	"tutti/engine/internal/recovery"
	"tutti/engine/internal/settings"
	"tutti/engine/session"
	"tutti/internal/transport"
)

// keepEvery is how soon unsaved work is copied, in case of a crash.
const keepEvery = 500 * time.Millisecond

func (p *player) firstDocument() (*session.Document, error) {
	if p.options.Session != "" {
		return session.Open(p.options.Session, p.library)
	}
	if recent := p.settings.Recent; p.options.Resume && len(recent) > 0 {
		doc, err := session.Open(recent[0], p.library)
		if err == nil {
			return doc, nil
		}
		p.notify(true, "%v", err)
	}
	return p.demo()
}

func (p *player) demo() (*session.Document, error) {
	s, err := session.Parse(p.options.Demo, "", p.library)
	return session.NewDocument(s, "", p.library), err
}

func (p *player) open(cmd session.Command) error {
	doc, err := session.Open(cmd.Arg(0), p.library)
	if err != nil {
		return err
	}
	return p.replace(doc)
}

func (p *player) startAfresh(cmd session.Command) (err error) {
	doc := session.NewDocument(session.New(), "", p.library)
	if cmd.Arg(0) == "demo" {
		doc, err = p.demo()
	} else if cmd.Arg(0) != "" {
		err = errors.New("usage: new [demo]")
	}
	if err != nil {
		return err
	}
	return p.replace(doc)
}

// replace fades from one session to another, and stops at its beginning.
func (p *player) replace(doc *session.Document) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.line == nil {
		return errEnding
	}
	doc.Rebind()
	if err := mixer.Check(doc.Session(), p.device.Rate); err != nil {
		return fmt.Errorf("%s: %w", doc.Path(), err)
	}
	if p.mixer.Status().Head.Recording {
		return errors.New("stop recording first")
	}
	p.doc, p.changed, p.performer = doc, true, performer{}
	if clear(p.stash); p.link != nil {
		p.link.Loaded()
	}
	p.listRecent()
	p.aimTakes()
	return errors.Join(p.mixer.Transport.Ask(transport.Stop), p.mixer.Transport.Ask(transport.Rewind), p.mixer.Load(doc.Session(), false))
}

// listRecent puts the session's file first among the recent ones.
func (p *player) listRecent() {
	if path, recent := p.doc.Path(), p.settings.Recent; path != "" && (len(recent) == 0 || recent[0] != path) {
		p.remember(func(s *settings.Settings) { s.Opened(path) })
	}
}

func (p *player) recoveryDir() string { return filepath.Join(p.dirs.State, "recovery") }

func (p *player) findOrphan() {
	if p.orphan = recovery.Find(p.recoveryDir()); p.orphan != nil {
		p.notify(true, "there is unsaved work from a crash (%s): \"recover yes\" opens it, and \"recover no\" drops it", p.orphan)
	}
}

func (p *player) recover(cmd session.Command) error {
	wanted, err := parseSwitch(cmd.Arg(0))
	if err != nil {
		return err
	}
	var orphan *recovery.Orphan
	if p.locked(func() { orphan = p.orphan }); orphan == nil {
		return errors.New("there is no unsaved work to recover")
	}
	if wanted {
		doc, err := orphan.Open(p.library)
		if err == nil {
			err = p.replace(doc)
		}
		if err != nil {
			return err
		}
		p.keep() // There is a new copy before the old one goes.
	}
	p.locked(func() {
		orphan.Remove()
		p.orphan, p.changed = nil, true
	})
	return nil
}

// keeper is the copy of unsaved work. Its lock comes before the player's.
type keeper struct {
	sync.Mutex
	copy      *recovery.Copy
	copied    *session.Session
	revisions uint64
	states    map[session.ID]mixer.State
	files     map[session.ID]string
	warned    bool
}

// keep brings the copy of unsaved work up to date.
func (p *player) keep() {
	k := &p.keeper
	k.Lock()
	defer k.Unlock()
	p.mu.Lock()
	s, path, dir := p.doc.Session(), p.doc.Path(), ""
	if !p.doc.Unsaved() || p.options.Private {
		s = nil
	}
	var states map[session.ID]mixer.State
	stale := s != k.copied || s != nil && k.revisions != p.revisions
	if stale {
		dir, states, k.revisions = p.doc.Dir(), p.mixer.States(false), p.revisions
	}
	p.mu.Unlock()
	if !stale {
		return
	}
	if k.copied = s; k.copy == nil {
		k.copy = recovery.New(p.recoveryDir())
	}
	if s == nil {
		k.copy.Remove()
		k.states, k.files = nil, nil
		return
	}
	files, err := k.store(states)
	if err == nil {
		err = k.copy.Write(s.WithStates(files), path, dir)
	}
	if err != nil && !k.warned {
		k.warned = true
		p.locked(func() { p.notify(true, "unsaved work will not outlive a crash: %v", err) })
	}
}

// store writes only the states that have changed, since a fader moves far more
// often than a loop does.
func (k *keeper) store(states map[session.ID]mixer.State) (map[session.ID]string, error) {
	fresh := maps.Clone(states)
	maps.DeleteFunc(fresh, func(id session.ID, s mixer.State) bool { return k.states[id] == s && k.files[id] != "" })
	files, err := storeStates(k.copy.StateDir(), fresh)
	if err != nil {
		return nil, err
	}
	for id := range states {
		if _, written := fresh[id]; !written {
			files[id] = k.files[id]
		}
	}
	k.states, k.files = states, files
	return files, nil
}

// leave keeps the copy for the next engine, unless the user chose to quit.
func (p *player) leave(chosen bool) {
	if c := p.keeper.copy; c != nil && chosen {
		c.Remove()
	} else if c != nil {
		c.Release()
	}
	if p.orphan != nil {
		p.orphan.Release()
	}
}
