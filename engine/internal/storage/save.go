package storage

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"tutti/engine/internal/controller"
	"tutti/engine/internal/jobs"
	"tutti/engine/internal/mixer"
	"tutti/engine/session"
	"tutti/internal/platform/safefile"
)

var errNoFile = errors.New("this session has no file yet: use save FILE")

// Saver writes the session, one save after another. Its methods are for the control
// goroutine, and the command that calls one is answered when the file is written.
type Saver struct {
	*controller.Controller
	// Saved, if set, is called after each save.
	Saved func()
	lane  *jobs.Lane
}

// NewSaver returns an idle saver.
func NewSaver(c *controller.Controller) *Saver { return &Saver{Controller: c, lane: c.Loop.NewLane()} }

// Drained returns a channel that is closed once all saves so far are on the disk.
func (s *Saver) Drained() <-chan struct{} { return s.lane.Drained() }

// Save writes the session as it is now, to what is from then on its file. With no path, that is
// the one that it has. If a node's state could not be had, the rest is written all the same,
// with an error, and the session stays unsaved.
func (s *Saver) Save(path string) error {
	doc := s.Doc
	path = cmp.Or(path, doc.Path())
	if path == "" {
		return errNoFile
	}
	s.CountRevisions()
	written, revisions := doc.Session(), s.Revisions
	s.write(path, func(whole bool) {
		if s.Doc != doc {
			return
		}
		doc.MarkSaved(path, written)
		if !whole || s.Revisions != revisions {
			doc.MarkUnsaved()
		}
		s.SetTakeFolders()
		s.Changed = true
		if whole {
			s.Inform("saved %s", doc.Path())
		}
		if s.Saved != nil {
			s.Saved()
		}
	})
	return nil
}

// Snapshot saves a copy, and leaves the session's own file as it is.
func (s *Saver) Snapshot(path string) error {
	if path == "" {
		return errors.New("a snapshot needs a file")
	}
	s.write(path, func(bool) {})
	return nil
}

// write sets a job to write the session. If that succeeds, written is told whether every
// node gave its state.
func (s *Saver) write(path string, written func(whole bool)) {
	frozen := session.NewDocument(s.Doc.Session(), path, s.Types)
	states := s.Mixer.Nodes.States(true)
	task := jobs.NewTask("saving "+path, mixer.Limits.Answer+diskLimit)
	awaited := s.Loop.Expect(task)
	var lacking, err error
	s.lane.Go(func() {
		var contents map[session.ID]mixer.Content
		contents, lacking = awaitStates(states)
		err = writeSession(frozen, path, contents)
	}, func() {
		if err == nil {
			written(lacking == nil)
		}
		if err == nil && lacking != nil {
			err = fmt.Errorf("%s is written, but with an earlier state, so the session stays unsaved: %w", path, lacking)
		}
		if !awaited || task.Late() {
			s.Report(err)
		}
		task.End(err)
	})
}

// awaitStates returns the newest that there is of each, and an error for each that is not
// the present one.
func awaitStates(states map[session.ID]*mixer.State) (contents map[session.ID]mixer.Content, lacking error) {
	contents = map[session.ID]mixer.Content{}
	for _, id := range slices.Sorted(maps.Keys(states)) {
		content, err := states[id].Wait()
		contents[id] = content
		lacking = errors.Join(lacking, err)
	}
	return contents, lacking
}

// writeSession puts the states first, in new files beside the session, so that a crash
// leaves the old session with its old states.
func writeSession(doc *session.Document, path string, contents map[session.ID]mixer.Content) error {
	files, err := storeStates(beside(path, "data"), contents)
	if err != nil {
		return err
	}
	return doc.Write(path, files)
}

// beside names a folder that belongs to a session's file.
func beside(path, kind string) string {
	return strings.TrimSuffix(path, filepath.Ext(path)) + " " + kind
}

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
