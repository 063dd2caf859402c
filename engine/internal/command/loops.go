package command

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"tutti/engine/internal/jobs"
	"tutti/engine/internal/mixer"
	"tutti/engine/internal/storage"
	"tutti/engine/session"
	"tutti/internal/platform/safefile"
	"tutti/nodes"
)

// The commands that move a loop to or from a file.

func onLooper(usage string) session.Syntax {
	return session.Syntax{Usage: usage, Target: true, Least: 1, Most: 1}
}

// checkLooper is for the control goroutine.
func checkLooper(e *Engine, cmd session.Command) error {
	if n := e.Doc.Session().Node(cmd.Subject); n == nil || n.Kind == nil || !n.Kind.Repeats {
		return fmt.Errorf("%s needs a looper, such as Loop/1", cmd.Verb)
	}
	return nil
}

func loadLoop(e *Engine, cmd session.Command) error {
	var looper mixer.FileLoader
	err := e.complete(func() (err error) {
		if err = checkLooper(e, cmd); err == nil {
			looper, err = e.Mixer.Nodes.FileLoader(cmd.Subject)
		}
		return err
	})
	if err != nil {
		return err
	}
	head := func() (s nodes.Sync) {
		e.Loop.Call(func() {
			s = e.Mixer.Status().Head
			if s.Rate == 0 || !s.Playing { // The transport takes up an edit only with its next block.
				s.Rate = e.Device.Rate
				s.Tempo, s.Metre = e.Doc.Session().Tempo, e.Doc.Session().Metre
			}
		})
		return s
	}
	load := func(context.Context) (struct{}, error) { return struct{}{}, looper.LoadFile(cmd.Arg(0), head) }
	_, err = jobs.Within("reading "+cmd.Arg(0), findLimit, load, nil)
	return err
}

func saveLoop(e *Engine, cmd session.Command) error {
	path := cmd.Arg(0)
	if !strings.EqualFold(filepath.Ext(path), ".wav") {
		return fmt.Errorf("cannot write %s: a loop is a WAV file, so its name has to end in .wav", path)
	}
	var state *mixer.State
	var used []string
	err := e.complete(func() (err error) {
		if err = checkLooper(e, cmd); err == nil {
			state, err = e.Mixer.Nodes.State(cmd.Subject)
		}
		used = e.Doc.Session().Files()
		return err
	})
	if err != nil {
		return err
	}
	write := func(context.Context) (struct{}, error) { return struct{}{}, writeLoop(path, state, used) }
	_, err = jobs.Within("writing "+path, findLimit, write, nil)
	return err
}

func writeLoop(path string, state *mixer.State, used []string) error {
	content, err := state.Wait()
	if err != nil {
		return err
	}
	if content.Data == nil {
		return fmt.Errorf("cannot write %s: the looper is empty", path)
	}
	if slices.ContainsFunc(used, func(other string) bool { return safefile.Follow(other) == safefile.Follow(path) }) {
		return fmt.Errorf("cannot write %s: the session plays that file; choose another name", path)
	}
	if err := storage.CheckExport(path); err != nil {
		return err
	}
	file, err := safefile.Create(path)
	if err != nil {
		return err
	}
	defer file.Discard()
	if _, err := content.Data.WriteTo(file); err != nil {
		return safefile.Explain("write", path, err)
	}
	return file.Commit()
}
