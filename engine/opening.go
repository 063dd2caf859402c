package engine

import (
	"path/filepath"
	"time"

	"tutti/engine/control"
	"tutti/engine/internal/command"
	"tutti/engine/internal/storage"
	"tutti/engine/internal/storage/recovery"
	"tutti/engine/session"
	"tutti/internal/timing/transport"
)

// The session that a live engine begins with.

func (e *liveEngine) recoveryDir() string { return filepath.Join(e.dirs.State, "recovery") }

// open is for before the control goroutine starts.
func (e *liveEngine) open() (err error) {
	switch o := e.options; {
	case o.Revival != nil:
		e.Doc, err = e.revivedDocument(o.Revival)
	case o.Session != "":
		e.Doc, err = session.Open(o.Session, e.Types)
	default:
		e.Doc, err = e.lastDocument()
	}
	return err
}

// lastDocument returns the one that was open last, if that is wanted, or else the demo.
func (e *liveEngine) lastDocument() (*session.Document, error) {
	if recent := e.Live.Preferences.Recent; e.options.Resume && len(recent) > 0 {
		doc, err := session.Open(recent[0], e.Types)
		if err == nil {
			return doc, nil
		}
		e.Report(err)
	}
	return command.FromTemplate(e.options.Demo, e.Types)
}

// revivedDocument returns the session of the engine that has crashed.
func (e *liveEngine) revivedDocument(r *control.Revival) (*session.Document, error) {
	if orphan := recovery.Claim(e.recoveryDir(), r.Run, time.Second); orphan != nil {
		e.Live.Autosave = storage.NewAutosave(e.Controller, orphan.Copy)
		return orphan.Open(e.Types)
	}
	if r.Path != "" {
		return session.Open(r.Path, e.Types)
	}
	return command.FromTemplate(e.options.Demo, e.Types)
}

// carryOn records again if the crashed engine did, and tells the user. Control goroutine.
func (e *liveEngine) carryOn(r *control.Revival) {
	text := "the engine crashed, and is back with the session as it was"
	if r.Transport.Recording {
		_ = e.Mixer.Transport.Ask(transport.NewTake) // The queue has room.
		text += "; the take is kept, and goes on in new files"
	}
	e.Warn("%s", text)
}

// findOrphan offers the unsaved work of an earlier crash.
func (e *liveEngine) findOrphan() {
	orphan := recovery.Find(e.recoveryDir())
	if orphan == nil {
		return
	}
	e.Loop.Call(func() {
		e.Live.Orphan = orphan
		e.Warn(`there is unsaved work from a crash (%s): "recover yes" opens it, and "recover no" drops it`, orphan)
	})
}
