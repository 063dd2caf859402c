package engine

import (
	"context"
	"errors"
	"maps"
	"path/filepath"
	"sync"
	"time"

	"tutti/engine/control"
	"tutti/engine/internal/mixer"
	"tutti/engine/internal/recovery"
	"tutti/engine/session"
	"tutti/internal/timing/transport"
)

// Unsaved work is copied in case of a crash: a change at once, and a run of changes
// this often.
const keepEvery = 250 * time.Millisecond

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
		p.adopt(orphan.Copy)
	} else {
		orphan.Remove()
	}
	p.locked(func() { p.orphan, p.changed = nil, true })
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
	due       chan struct{}
}

// nudge says that something may have changed. It never waits.
func (k *keeper) nudge() {
	select {
	case k.due <- struct{}{}:
	default:
	}
}

func (p *player) keepUp(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-p.keeper.due:
		}
		if p.keep() {
			time.Sleep(keepEvery)
		}
	}
}

// keep brings the copy up to date, and reports whether it wrote one. A session that is
// saved needs none.
func (p *player) keep() bool {
	k := &p.keeper
	k.Lock()
	defer k.Unlock()
	p.mu.Lock()
	s, path, dir, unsaved := p.doc.Session(), p.doc.Path(), "", p.doc.Unsaved()
	if !unsaved && path != "" || p.options.Private {
		s = nil
	}
	var states map[session.ID]mixer.State
	stale := s != k.copied || s != nil && k.revisions != p.revisions
	if stale {
		dir, states, k.revisions = p.doc.Dir(), p.mixer.States(false), p.revisions
	}
	p.mu.Unlock()
	if !stale {
		return false
	}
	if k.copied = s; s == nil {
		k.copy.Remove()
		k.states, k.files = nil, nil
		return false
	}
	files, err := k.store(states)
	if err == nil {
		err = k.copy.Write(s.WithStates(files), path, dir, unsaved)
	}
	if err != nil && unsaved && !k.warned {
		k.warned = true
		p.locked(func() { p.notify(true, "unsaved work will not outlive a crash: %v", err) })
	}
	return true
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
	if chosen {
		p.keeper.copy.Remove()
	}
	p.keeper.copy.Release()
	if p.orphan != nil {
		p.orphan.Release()
	}
}

// adopt makes an orphan's copy this engine's own. The states of its nodes are there.
func (p *player) adopt(c *recovery.Copy) {
	k := &p.keeper
	k.Lock()
	defer k.Unlock()
	if k.copy != nil {
		k.copy.Remove()
	}
	k.copy, k.copied, k.states, k.files = c, nil, nil, nil
	p.locked(func() { p.run, p.changed = c.Name(), true })
}

// revivedDocument returns the session of the engine that has crashed.
func (p *player) revivedDocument(r *control.Revival) (*session.Document, error) {
	if orphan := recovery.Claim(p.recoveryDir(), r.Run, time.Second); orphan != nil {
		p.adopt(orphan.Copy)
		return orphan.Open(p.library)
	} else if r.Path != "" {
		return session.Open(r.Path, p.library)
	}
	return p.template(p.options.Demo)
}

// carryOn records again if that engine did, and tells the user.
func (p *player) carryOn(r *control.Revival) {
	text := "the engine crashed, and is back with the session as it was"
	if r.Transport.Recording {
		_ = p.mixer.Transport.Ask(transport.NewTake) // The queue has room.
		text += "; the take is kept, and goes on in new files"
	}
	p.notify(true, "%s", text)
}
