package command

import (
	"context"
	"errors"
	"maps"
	"slices"

	"tutti/engine/internal/controller"
	"tutti/engine/internal/jobs"
	"tutti/engine/internal/storage/recovery"
	"tutti/engine/session"
	"tutti/internal/platform/suggest"
	"tutti/nodes"
)

// The commands about the session's file.

func save(e *Engine, cmd session.Command) error     { return e.Saver.Save(cmd.Arg(0)) }
func snapshot(e *Engine, cmd session.Command) error { return e.Saver.Snapshot(cmd.Arg(0)) }
func collect(e *Engine, _ session.Command) error    { return e.Saver.Collect() }

func open(e *Engine, cmd session.Command) error {
	path := cmd.Arg(0)
	return replace(e, "opening "+path, func() (*session.Document, error) { return session.Open(path, e.Types) }, nil)
}

func startAfresh(e *Engine, cmd session.Command) error {
	name := cmd.Arg(0)
	text, known := e.Live.Templates[name]
	if !known && name != "" {
		return suggest.Unknown("template", name, slices.Sorted(maps.Keys(e.Live.Templates)))
	}
	return replace(e, "making a session", func() (*session.Document, error) {
		if !known {
			return session.NewDocument(session.New(), "", e.Types), nil
		}
		return FromTemplate(text, e.Types)
	}, nil)
}

// FromTemplate returns a document that has no file yet.
func FromTemplate(text []byte, library nodes.Library) (*session.Document, error) {
	s, err := session.Parse(text, "", library)
	return session.NewDocument(s, "", library), err
}

// replace reads a document, and makes it the one that plays. In the same step it calls replaced,
// if there is that. It returns when the nodes have loaded.
func replace(e *Engine, what string, read func() (*session.Document, error), replaced func()) error {
	doc, err := jobs.Within(what, findLimit, func(context.Context) (*session.Document, error) { return read() }, nil)
	if err != nil {
		return err
	}
	return e.complete(func() error {
		if err := e.Replace(doc); err != nil {
			return err
		}
		e.Performer.Reset()
		e.Sync.Loaded()
		e.Live.Preferences.ListRecent()
		if replaced != nil {
			replaced()
		}
		return nil
	})
}

func recoverWork(e *Engine, cmd session.Command) error {
	wanted, err := controller.ParseSwitch(cmd.Arg(0))
	if err != nil {
		return err
	}
	// Taking it makes sure that two clients do not both act on it.
	var orphan *recovery.Orphan
	err = e.complete(func() error {
		orphan, e.Live.Orphan = e.Live.Orphan, nil
		e.Changed = true
		if orphan == nil {
			return errors.New("there is no unsaved work to recover")
		}
		return nil
	})
	if err != nil {
		return err
	}
	if !wanted {
		orphan.Remove()
		return nil
	}
	opened := false
	read := func() (*session.Document, error) { return orphan.Open(e.Types) }
	err = replace(e, "opening the unsaved work", read, func() { opened = true })
	if opened {
		e.Live.Autosave.Adopt(orphan.Copy)
		return err
	}
	e.Loop.Call(func() { e.Live.Orphan, e.Changed = orphan, true })
	return err
}
