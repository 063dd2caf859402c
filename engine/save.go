package engine

import (
	"cmp"
	"errors"
	"path/filepath"
	"strings"

	"tutti/engine/internal/mixer"
	"tutti/engine/session"
	"tutti/internal/platform/safefile"
)

var errNoFile = errors.New("this session has no file yet: use save FILE")

// beside names a folder that belongs to a session's file.
func beside(path, kind string) string {
	return strings.TrimSuffix(path, filepath.Ext(path)) + " " + kind
}

// storeStates writes nodes' states into a folder, and returns their files.
func storeStates(dir string, states map[session.ID]mixer.State) (files map[session.ID]string, err error) {
	files = map[session.ID]string{}
	for id, s := range states {
		if files[id] = ""; s.Content != nil {
			if files[id], err = safefile.Store(dir, s.Suffix, s.Content); err != nil {
				return nil, err
			}
		}
	}
	return files, nil
}

// write puts the states first, in new files beside the session, so that a crash
// leaves the old session with its old states.
func (c *core) write(path string, put func(string, map[session.ID]string) error) error {
	files, err := storeStates(beside(path, "data"), c.mixer.States(true))
	if err != nil {
		return err
	}
	return put(path, files)
}

func (c *core) save(cmd session.Command) error {
	path := cmp.Or(cmd.Arg(0), c.doc.Path())
	if path == "" {
		return errNoFile
	}
	if err := c.write(path, c.doc.Save); err != nil {
		return err
	}
	c.aimTakes()
	c.notify(false, "saved %s", c.doc.Path())
	return nil
}

// snapshot saves a copy, and leaves the session's own file as it is.
func (c *core) snapshot(cmd session.Command) error { return c.write(cmd.Arg(0), c.doc.Write) }
