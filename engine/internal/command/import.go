package command

import (
	"context"

	"tutti/engine/control"
	"tutti/engine/internal/importer"
	"tutti/engine/internal/jobs"
	"tutti/engine/session"
)

// The commands that make channels of files. The client's goroutine reads the files, and one
// edit then adds what it has found.

// inspected is an import that has no channels yet, and the files for it.
type inspected struct {
	importer.Found
	edit *session.Import
}

// readImport looks at what a command's path holds.
func readImport(e *Engine, cmd session.Command) (in inspected, err error) {
	err = e.complete(func() error {
		in.edit = session.NewImport(e.Types, e.Doc.Dir())
		return nil
	})
	if err != nil {
		return in, err
	}
	edit, path := in.edit, cmd.Arg(0)
	in.Found, err = jobs.Within("reading "+path, findLimit, func(context.Context) (importer.Found, error) {
		return importer.Inspect(edit.Locate(path))
	}, nil)
	return in, err
}

func inspect(e *Engine, cmd session.Command) (Result, error) {
	in, err := readImport(e, cmd)
	var files []control.Inspection
	for _, f := range in.Files {
		file := control.Inspection{Path: f.Path, Rate: int(f.Audio.Rate), Channels: f.Audio.Channels, Beats: f.Audio.Beats}
		if f.Song != nil {
			file.Tempo = float64(f.Song.Tempo)
		}
		files = append(files, file)
	}
	return answer(files, err)
}

// imports returns the command that imports with one way of splitting a file's channels.
func imports(split importer.Split) handler {
	return quiet(func(e *Engine, cmd session.Command) error {
		in, err := readImport(e, cmd)
		if err != nil {
			return err
		}
		options := importer.Options{Split: split}
		err = e.complete(func() error {
			options.Leads = e.tempoIsFree()
			return nil
		})
		if err != nil {
			return err
		}
		notes, err := in.Plan(in.edit, options)
		if err != nil {
			return err
		}
		edit := in.edit.Command()
		edit.Gesture = cmd.Gesture
		return e.complete(func() error {
			if err := e.Edit(edit); err != nil {
				return err
			}
			for _, note := range notes {
				e.Inform("%s", note)
			}
			for _, reason := range in.Skipped {
				e.Warn("left out: %s", reason)
			}
			return nil
		})
	})
}

// tempoIsFree reports whether the session is empty, and plays with nobody else.
func (e *Engine) tempoIsFree() bool {
	onlyMaster := len(e.Doc.Session().Channels) == 1
	return onlyMaster && e.Sync.Choice.Leader() == control.Internal
}
