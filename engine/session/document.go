package session

import (
	"cmp"
	"errors"
	"path/filepath"
	"slices"

	"tutti/internal/platform/safefile"
	"tutti/nodes"
)

const mostUndoSteps = 1000

// Document is a session with its file and its history.
type Document struct {
	library      nodes.Library
	path         string
	origin       Origin
	now, saved   *Session
	past, future []*Session
	// abandoned is the future that the last edit has cut off, in case it is withdrawn.
	abandoned []*Session
	gesture   uint64
	doubt     error
}

// NewDocument starts a history. The path is "" for a session that has no file.
func NewDocument(s *Session, path string, library nodes.Library) *Document {
	if path != "" {
		path = absolute(path)
	}
	return &Document{library: library, path: path, now: s, saved: s}
}

// Doubt returns a warning about how the file was read, or nil.
func (d *Document) Doubt() error { return d.doubt }

// Remembered returns the nodes that are in the session, or that undo or redo could bring back.
func (d *Document) Remembered() map[ID]bool {
	ids, seen := map[ID]bool{}, map[*Channel]bool{}
	for _, s := range slices.Concat(d.past, d.future, []*Session{d.now}) {
		for _, c := range s.Channels {
			for i := 0; i < len(c.Nodes) && !seen[c]; i++ {
				ids[c.Nodes[i].ID] = true
			}
			seen[c] = true
		}
	}
	return ids
}

// Session returns the present state.
func (d *Document) Session() *Session { return d.now }

// Path returns the absolute path of the file, or "".
func (d *Document) Path() string { return d.path }

// Dir returns the folder that relative paths start from.
func (d *Document) Dir() string { return absolute(filepath.Dir(cmp.Or(d.origin.File, d.path))) }

// Unsaved reports whether the session differs from its file.
func (d *Document) Unsaved() bool { return d.now != d.saved }

// MarkUnsaved says that the file lacks something that undo does not know of.
func (d *Document) MarkUnsaved() { d.saved = nil }

// Steps returns how many steps can be undone, and how many redone.
func (d *Document) Steps() (undo, redo int) { return len(d.past), len(d.future) }

// Apply carries out one of the [Edits]. Before it counts, accept sees the
// result and may refuse it. After an error nothing has changed.
func (d *Document) Apply(cmd Command, accept func(*Session) error) error {
	next, err := d.now.apply(cmd, d.library, d.Dir())
	if err == nil {
		err = accept(next)
	}
	if err == nil {
		d.advance(next, cmd.Gesture)
	}
	return err
}

func (d *Document) advance(next *Session, gesture uint64) {
	if gesture == 0 || gesture != d.gesture {
		d.past = append(d.past[max(0, len(d.past)+1-mostUndoSteps):], d.now)
	}
	d.now = next
	d.abandoned, d.future = d.future, nil
	d.gesture = gesture
}

// Undo goes one step back.
func (d *Document) Undo() error { return d.step(&d.past, &d.future, "nothing to undo") }

// Redo goes one step forward again.
func (d *Document) Redo() error { return d.step(&d.future, &d.past, "nothing to redo") }

func (d *Document) step(from, to *[]*Session, none string) error {
	last := len(*from) - 1
	if last < 0 {
		return errors.New(none)
	}
	*to = append(*to, d.now)
	d.now = (*from)[last]
	*from = (*from)[:last]
	d.gesture = 0
	d.Rebind()
	return nil
}

// Rebind follows a change in the library, and reports whether the session has
// changed with it. That is no edit.
func (d *Document) Rebind() bool {
	before := d.now
	d.amend(&d.now, d.now.rebound(d.library))
	return d.now != before
}

// Follow takes on a band's tempo. That is no edit either, and no undo goes back
// on it.
func (d *Document) Follow(tempo nodes.Tempo) {
	follow := func(s **Session) {
		next := **s
		next.Tempo = tempo
		d.amend(s, &next)
	}
	follow(&d.now)
	for _, steps := range [][]*Session{d.past, d.future} {
		for i := range steps {
			follow(&steps[i])
		}
	}
}

// amend replaces a state by one that is as saved, or as unsaved.
func (d *Document) amend(s **Session, next *Session) {
	if d.saved == *s {
		d.saved = next
	}
	*s = next
}

// Write writes the session to a file, and names the given files as its nodes'
// states. A crash leaves the old or the new file whole.
func (d *Document) Write(path string, states map[ID]string) error {
	data, err := d.now.WithStates(states).Encode(filepath.Dir(safefile.Follow(path)))
	if err != nil {
		return err
	}
	return safefile.Write(path, data)
}

// Save is Write to what is from then on the session's file.
func (d *Document) Save(path string, states map[ID]string) error {
	err := d.Write(path, states)
	if err == nil {
		d.MarkSaved(path, d.now)
		d.origin = Origin{File: absolute(safefile.Follow(path))}
	}
	return err
}

// MarkSaved says that a state, which need not be the present one any more, has been
// written to what is from now on the session's file.
func (d *Document) MarkSaved(path string, written *Session) {
	if d.path != absolute(path) {
		d.origin = Origin{}
	}
	d.path = absolute(path)
	d.saved = written
	d.gesture = 0
}
