package command

import (
	"context"

	"tutti/engine/control"
	"tutti/engine/internal/jobs"
	"tutti/engine/internal/storage"
	"tutti/engine/session"
	"tutti/internal/platform/safefile"
)

// The commands about a session's earlier saves, and the files that it lacks.

func overwrite(e *Engine, _ session.Command) error { return e.Saver.Overwrite() }

func listBackups(e *Engine, _ session.Command) (Result, error) {
	var path string
	e.Loop.Call(func() { path = e.Doc.Path() })
	return answer(jobs.Within("listing the backups", findLimit, func(context.Context) ([]control.Backup, error) {
		if path == "" {
			return []control.Backup{}, nil
		}
		return storage.Backups(safefile.Follow(path)), nil
	}, nil))
}

func restore(e *Engine, cmd session.Command) error {
	var path string
	var origin session.Origin
	e.Loop.Call(func() { path, origin = e.Doc.Path(), e.Doc.Origin() })
	read := func() (*session.Document, error) { return storage.OpenBackup(cmd.Arg(0), path, origin, e.Types) }
	return replace(e, "opening a backup", read, nil)
}

// findFiles has a second argument only from the window: the missing file that the first stands for.
func findFiles(e *Engine, cmd session.Command) error {
	return e.Live.Finder.Search(cmd.Arg(0), cmd.Arg(1))
}
