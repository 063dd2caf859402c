package storage

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"strings"

	"tutti/engine/internal/mixer"
	"tutti/engine/internal/storage/recovery"
	"tutti/engine/session"
	"tutti/internal/platform/safefile"
)

// writing is one save. A job has it until that ends.
type writing struct {
	session *session.Session
	path    string
	// read is the session's own file, as the document knows it.
	read session.Origin
	// force replaces that file even if somebody else has changed it.
	force bool

	// written is the new file.
	written session.Origin
	// carried has the new place of each state that was copied from file to file.
	carried map[string]string
	// warning is a failure that the session has come through whole.
	warning error
}

// write puts the states first, in new files beside the session, so that a crash leaves the old
// session with its old states. It is given what this engine wrote last, since the document may
// not know of that yet.
func (w *writing) write(contents map[session.ID]mixer.Content, last session.Origin) error {
	file := safefile.Follow(w.path)
	old, err := findForerunner(file)
	if err != nil {
		return err
	}
	own := sameFile(file, w.read.File)
	foreign := old.there && !old.isOneOf(w.read, last)
	switch {
	case foreign && own && !w.force:
		return errChanged(w.path)
	case foreign && !own && !old.isSession:
		return errNoSession(w.path)
	}
	files, err := storeStates(beside(file, "data"), contents)
	if err == nil {
		err = w.carryStates(beside(file, "data"), files, !own)
	}
	if err != nil {
		return err
	}
	whole, err := session.StoreSceneStates(w.session, beside(file, "data"), false)
	if err != nil {
		return err
	}
	text, err := whole.WithStates(files).Encode(filepath.Dir(file))
	if err != nil {
		return err
	}
	w.written = session.OriginOf(file, text)
	if !old.there || old.isOneOf(w.written) {
		return safefile.Write(file, text)
	}
	return w.replace(file, text, foreign)
}

// replace keeps what the file held as a backup. Somebody else's work must be safe first. Our own
// comes second, so that a backup never takes the last room on a disk from the save itself.
func (w *writing) replace(file string, text []byte, foreign bool) error {
	old, err := readBackup(file)
	if err == nil && foreign {
		err = old.keep()
	}
	if err == nil {
		err = safefile.Write(file, text)
	}
	if err != nil {
		return err
	}
	if err := old.keep(); err != nil {
		w.warning = fmt.Errorf("the session is saved, but the save before it has no backup: %w", err)
	}
	return nil
}

// carryStates looks after the nodes that have given no state, such as a plugin that is not
// installed. Each one's file is copied into a folder, and added to files, if the session is moving
// or the file belongs to a copy of unsaved work, which will not last.
func (w *writing) carryStates(dir string, files map[session.ID]string, moving bool) error {
	w.carried = map[string]string{}
	for _, use := range session.UsesOf(w.session) {
		_, given := files[use.Node]
		if given || !use.State || !moving && !recovery.Holds(use.Path) {
			continue
		}
		data, err := mixer.ReadStateFile(use.Path)
		if errors.Is(err, fs.ErrNotExist) {
			continue // The session goes on naming it, in case it turns up.
		}
		if err != nil {
			return err
		}
		files[use.Node], err = safefile.Store(dir, filepath.Ext(use.Path), bytes.NewReader(data))
		if err != nil {
			return err
		}
		w.carried[use.Path] = files[use.Node]
	}
	return nil
}

func stem(path string) string { return strings.TrimSuffix(path, filepath.Ext(path)) }

// beside names a folder that belongs to a session's file.
func beside(path, kind string) string { return stem(path) + " " + kind }

// storeStates writes nodes' states into a folder, and returns their files. A node with nothing
// to save has "", and one that has never answered is left out, so it keeps the file that it has.
func storeStates(dir string, contents map[session.ID]mixer.Content) (map[session.ID]string, error) {
	files := map[session.ID]string{}
	for id, c := range contents {
		if c.Known {
			files[id] = ""
		}
		if c.Data != nil {
			file, err := safefile.Store(dir, c.Suffix, c.Data)
			if err != nil {
				return nil, err
			}
			files[id] = file
		}
	}
	return files, nil
}
