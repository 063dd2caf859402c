package recorder

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"

	"tutti/internal/media/midi"
	"tutti/internal/platform/safefile"
	"tutti/internal/timing/transport"
	"tutti/nodes"
)

// noteFile is the MIDI of one channel's take. It gets a file only with its first note.
type noteFile struct {
	take   transport.Take
	track  *midi.Track
	played bool
	last   nodes.Frames // the place of the latest entry
	path   string
	file   File
	failed bool
}

// drainNotes writes what a tap has heard. It comes after the tap's audio, which chooses the
// take's folder and number.
func (r *Recorder) drainNotes(t *NoteTap, name string, retired bool) {
	for e := t.queue.Front(); e != nil; e = t.queue.Front() {
		if r.batches[e.take] == nil && !retired {
			break
		}
		if t.file == nil {
			t.file = &noteFile{take: e.take, track: midi.NewTrack()}
		}
		t.file.add(e, r.rate)
		if e.kind == entryEnd {
			r.finishNotes(t, name)
		}
		t.queue.Pop()
	}
	switch {
	case t.file == nil:
	case retired:
		if t.open == t.file.take { // The audio thread has let go of a retired tap.
			t.file.last = t.end
		}
		r.finishNotes(t, name)
	default:
		r.flushNotes(t.file, name)
	}
	if t.overran.Swap(false) {
		r.report(Report{Text: fmt.Sprintf("the disk was too slow: the MIDI take of %q lacks some messages", name), Trouble: true})
	}
}

func (f *noteFile) add(e *entry, rate nodes.Rate) {
	f.last = e.at
	seconds := float64(e.at) / float64(rate)
	switch e.kind {
	case entryTiming:
		f.track.SetTiming(seconds, e.tempo, e.metre)
	case entryMessage:
		f.track.Add(seconds, e.message)
		f.played = f.played || e.message.Kind() == nodes.NoteOn
	case entryEnd:
	}
}

// flushNotes leaves the file whole, so that a crash loses no more than it does of the audio.
func (r *Recorder) flushNotes(f *noteFile, name string) {
	if !f.played || f.failed {
		return
	}
	var err error
	if f.file == nil {
		err = r.openNotes(f, name)
	}
	if err == nil {
		err = f.track.Flush(f.file)
	}
	r.failNotes(f, err)
}

func (r *Recorder) openNotes(f *noteFile, name string) error {
	b, taken := r.batchOf(f.take), safefile.Names{}
	for {
		f.path = filepath.Join(b.dirs[0], fmt.Sprintf("%03d-%s.mid", b.number, taken.Unique(name)))
		file, err := r.Create(f.path)
		if err == nil {
			f.file = file
		}
		if !errors.Is(err, fs.ErrExist) {
			return err
		}
	}
}

func (r *Recorder) finishNotes(t *NoteTap, name string) {
	f := t.file
	t.file = nil
	f.track.End(float64(f.last) / float64(r.rate))
	r.flushNotes(f, name)
	if f.file != nil {
		r.failNotes(f, errors.Join(f.file.Sync(), f.file.Close()))
	}
}

// failNotes reports an error, if there is one. The audio goes on without the MIDI.
func (r *Recorder) failNotes(f *noteFile, err error) {
	if err != nil && !f.failed {
		f.failed = true
		r.report(Report{Text: safefile.Explain("write", f.path, err).Error(), Trouble: true})
	}
}
