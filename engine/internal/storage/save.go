package storage

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"tutti/engine/internal/controller"
	"tutti/engine/internal/jobs"
	"tutti/engine/internal/mixer"
	"tutti/engine/session"
)

var errNoFile = errors.New("this session has no file yet: use save FILE")

// Saver writes the session, one save after another. Its methods are for the control
// goroutine, and the command that calls one is answered when the file is written.
type Saver struct {
	*controller.Controller
	// Saved, if set, is called after each save.
	Saved func()
	lane  *jobs.Lane
	// last is the file that was written last. Only the jobs of the lane use it.
	last session.Origin
}

// NewSaver returns an idle saver.
func NewSaver(c *controller.Controller) *Saver { return &Saver{Controller: c, lane: c.Loop.NewLane()} }

// Drained returns a channel that is closed once all saves so far are on the disk.
func (s *Saver) Drained() <-chan struct{} { return s.lane.Drained() }

// Save writes the session as it is now, to what is from then on its file. With no path, that is
// the one that it has. If a node's state could not be had, the rest is written all the same,
// with an error, and the session stays unsaved.
func (s *Saver) Save(path string) error { return s.save(path, false) }

// Overwrite saves to the session's own file even though somebody else has changed that.
func (s *Saver) Overwrite() error { return s.save("", true) }

func (s *Saver) save(path string, force bool) error {
	doc := s.Doc
	path = cmp.Or(path, doc.Path())
	if path == "" {
		return errNoFile
	}
	s.CountRevisions()
	w := &writing{session: doc.Session(), path: path, read: doc.Origin(), force: force}
	revisions := s.Revisions
	s.write(w, func(whole bool) {
		if s.Doc != doc {
			return
		}
		doc.MarkSaved(path, w.session)
		doc.SetOrigin(w.written)
		doc.Relocate(w.carried)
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
	doc := s.Doc
	w := &writing{session: doc.Session(), path: path, read: doc.Origin()}
	s.write(w, func(bool) {
		if w.written.File == doc.Origin().File {
			doc.SetOrigin(w.written)
		}
	})
	return nil
}

// write sets a job to write the session. If that succeeds, written is told whether every
// node gave its state.
func (s *Saver) write(w *writing, written func(whole bool)) {
	path := w.path
	states := s.Mixer.Nodes.States(true)
	task := jobs.NewTask("saving "+path, mixer.Limits.Answer+diskLimit)
	awaited := s.Loop.Expect(task)
	var lacking, err error
	s.lane.Go(func() {
		var contents map[session.ID]mixer.Content
		contents, lacking = awaitStates(states)
		err = w.write(contents, s.last)
		if err == nil {
			s.last = w.written
		}
	}, func() {
		s.Report(w.warning)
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
