// Package recorder writes takes. The audio thread fills a [Tap] for each armed
// channel, and another thread drains them all into files.
package recorder

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"tutti/engine/session"
	"tutti/internal/dsp"
	"tutti/internal/media/audiofile"
	"tutti/internal/platform/lockfree"
	"tutti/internal/platform/safefile"
	"tutti/internal/timing/transport"
	"tutti/nodes"
)

// Recorder owns the taps. Drain is for one thread; the rest is for any.
type Recorder struct {
	// Create makes a file that must not exist yet, and Limit is the size at
	// which a take becomes RF64. Tests replace them.
	Create func(path string) (File, error)
	Limit  int64

	rate nodes.Rate

	mu      sync.Mutex // never held while the disk is touched
	taps    []*Tap
	dirs    []string
	session string // its file
	format  session.TakeFormat
	used    string // the folder that the latest take went to
	reports []Report

	// Only the draining thread uses these.
	draining []*Tap // a copy of taps, so that the lock is not held while they are written
	batches  map[transport.Take]*batch
}

// Report is news of a take.
type Report struct {
	Text string
	// Trouble marks a warning, and Fatal one after which the take cannot go on.
	Trouble, Fatal bool
}

// batch is the files of one take, which share a number.
type batch struct {
	dirs   []string // the first is in use
	format session.TakeFormat
	stamp  audiofile.Stamp
	number int
	names  safefile.Names
	open   int  // counts the files that are not finished
	failed bool // a failure has been reported; one is enough for a take
}

// New returns a recorder with no taps.
func New(rate nodes.Rate) *Recorder {
	return &Recorder{Create: create, Limit: audiofile.RIFFLimit, rate: rate, batches: map[transport.Take]*batch{}}
}

func create(path string) (File, error) {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return nil, err
	}
	return os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

// SetDirs names the folder for the takes that follow, and then others to turn to if
// it cannot be written.
func (r *Recorder) SetDirs(dirs ...string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.dirs = dirs
	r.used = dirs[0]
}

// Dir returns the folder that the latest take went to, or before any the first choice.
func (r *Recorder) Dir() string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.used
}

// Tap returns a new tap for the channel with that name.
func (r *Recorder) Tap(name string) *Tap {
	t := &Tap{Notes: newNoteTap(), queue: lockfree.NewQueue[chunk](bufferSeconds * int(r.rate) / chunkFrames)}
	t.Rename(name)
	r.mu.Lock()
	defer r.mu.Unlock()
	r.taps = append(r.taps, t)
	return t
}

// Reports returns the news since the last call.
func (r *Recorder) Reports() []Report {
	r.mu.Lock()
	defer r.mu.Unlock()
	reports := r.reports
	r.reports = nil
	return reports
}

func (r *Recorder) report(news Report) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.reports = append(r.reports, news)
}

// Drain writes all that the taps hold. In a steady take it allocates nothing.
func (r *Recorder) Drain() {
	r.mu.Lock()
	r.draining = append(r.draining[:0], r.taps...)
	r.mu.Unlock()
	for _, t := range r.draining {
		retired := t.retired.Load()
		for c := t.queue.Front(); c != nil; c = t.queue.Front() {
			r.write(t, c)
			t.queue.Pop()
		}
		r.drainNotes(t.Notes, *t.name.Load(), retired)
		if t.overran.Swap(false) {
			r.report(Report{Text: fmt.Sprintf("the disk was too slow: the take of %q has a gap", *t.name.Load()), Trouble: true})
		}
		if retired {
			r.finish(t)
			r.mu.Lock()
			r.taps = slices.DeleteFunc(r.taps, func(other *Tap) bool { return other == t })
			r.mu.Unlock()
		}
	}
}

func (r *Recorder) write(t *Tap, c *chunk) {
	if c.last || t.file != nil && t.file.take != c.take {
		r.finish(t)
	}
	if c.last {
		return
	}
	var err error
	if t.file == nil {
		t.file = &takeFile{take: c.take, mono: t.mono.Load()}
		err = r.start(t.file, *t.name.Load(), c.origin)
	}
	if t.file.mono && t.file.file != nil && !c.isMono() {
		err = r.widen(t, c)
	}
	if t.file.mayClip && c.clips() {
		t.file.mayClip = false
		r.report(Report{Text: fmt.Sprintf("the take of %q has clipped: turn it down, or record in float", *t.name.Load()), Trouble: true})
	}
	if err == nil && t.file.file != nil {
		err = t.file.add(c)
	}
	if err != nil {
		_ = t.file.close() // The first error is the one to tell.
		r.fail(t.file, err)
	}
}

// widen ends a mono file whose channel has become stereo, and starts another. That is silent so
// far, and needs no fade, since the two together are the take.
func (r *Recorder) widen(t *Tap, c *chunk) error {
	stereo := &takeFile{take: c.take, spliced: true}
	err := r.start(stereo, *t.name.Load(), c.origin)
	r.finish(t)
	t.file = stereo
	r.report(Report{Text: fmt.Sprintf("%q has become stereo, so its take goes on in %s", *t.name.Load(), filepath.Base(stereo.path)), Trouble: true})
	return err
}

// start makes the file of one channel's take.
func (r *Recorder) start(f *takeFile, name string, origin nodes.Frames) error {
	b := r.batchOf(f.take)
	if b.stamp.Made.IsZero() {
		b.stamp.Made = time.Now()
		b.stamp.Position = max(0, origin)
	}
	b.open++
	err := r.openIn(b, f, name)
	for err != nil && len(b.dirs) > 1 {
		r.report(Report{Text: fmt.Sprintf("%v, so this take goes to %s", safefile.Explain("write to", b.dirs[0], err), b.dirs[1]), Trouble: true})
		b.useDirs(b.dirs[1:])
		err = r.openIn(b, f, name)
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.used = b.dirs[0]
	return err
}

// batchOf returns a take's batch, which its first file begins.
func (r *Recorder) batchOf(take transport.Take) *batch {
	if b := r.batches[take]; b != nil {
		return b
	}
	r.mu.Lock()
	dirs, file := slices.Clone(r.dirs), r.session
	b := &batch{format: r.format}
	r.mu.Unlock()
	if file != "" {
		b.stamp.Session = filepath.Base(file)
	}
	dirs[0] = folderFor(file, dirs[0])
	b.useDirs(dirs)
	r.batches[take] = b
	return b
}

// useDirs moves the batch to the first of some folders, under that folder's next number.
func (b *batch) useDirs(dirs []string) {
	b.dirs = dirs
	b.number = nextNumber(dirs[0])
	b.names = safefile.Names{}
}

// openIn opens a file in the batch's folder, under the first name that is not taken.
func (r *Recorder) openIn(b *batch, f *takeFile, name string) error {
	for {
		f.path = filepath.Join(b.dirs[0], fmt.Sprintf("%03d-%s%s", b.number, b.names.Unique(name), suffixOf(b.format)))
		if err := r.open(f, b); !errors.Is(err, fs.ErrExist) {
			return err
		}
	}
}

func (r *Recorder) open(f *takeFile, b *batch) error {
	file, err := r.Create(f.path)
	if err != nil {
		return err
	}
	f.writer, err = r.newWriter(file, b, f.mono)
	if err != nil {
		_ = file.Close()
		_ = os.Remove(f.path)
		return err
	}
	f.mayClip = b.format != session.FloatTakes
	f.file = file
	f.pending = dsp.NewStereo(flushFrames + chunkFrames)
	f.fadeIn = dsp.NewRampOver(spliceFrames)
	f.fadeIn.Jump(1)
	return nil
}

// nextNumber returns one more than the number of any take in the folder.
func nextNumber(dir string) int {
	entries, _ := os.ReadDir(dir) // A folder that is not there has none.
	highest := 0
	for _, e := range entries {
		digits, _, _ := strings.Cut(e.Name(), "-")
		if n, err := strconv.ParseInt(digits, 10, 24); err == nil {
			highest = max(highest, int(n))
		}
	}
	return highest + 1
}

// finish closes the tap's file, and reports the take when that was its last.
func (r *Recorder) finish(t *Tap) {
	f := t.file
	if f == nil {
		return
	}
	t.file = nil
	if err := f.close(); err != nil {
		r.fail(f, err)
	}
	b := r.batches[f.take]
	b.open--
	if b.open == 0 && !b.failed {
		r.report(Report{Text: fmt.Sprintf("take %03d is in %s", b.number, b.dirs[0])})
	}
}

func (r *Recorder) fail(f *takeFile, err error) {
	if b := r.batches[f.take]; !b.failed {
		b.failed = true
		r.report(Report{Text: "recording stopped: " + safefile.Explain("write", f.path, err).Error(), Trouble: true, Fatal: true})
	}
}
