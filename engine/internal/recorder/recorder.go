// Package recorder writes takes. The audio thread fills a [Tap] for each armed
// channel, and another thread drains them all into WAV files.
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
	used    string
	reports []Report

	// The draining thread's side.
	draining []*Tap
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
	number int
	names  safefile.Names
	open   int
	failed bool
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
	r.dirs, r.used = dirs, dirs[0]
}

// Dir returns the one of those that has served last, or else the first.
func (r *Recorder) Dir() string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.used
}

// Tap returns a new tap for the channel with that name.
func (r *Recorder) Tap(name string) *Tap {
	t := &Tap{queue: lockfree.NewQueue[chunk](bufferSeconds * int(r.rate) / chunkFrames)}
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
		t.file = &takeFile{take: c.take}
		err = r.start(t.file, *t.name.Load())
	}
	if err == nil && t.file.file != nil {
		err = t.file.add(c)
	}
	if err != nil {
		_ = t.file.close() // The first error is the one to tell.
		r.fail(t.file, err)
	}
}

func (r *Recorder) start(f *takeFile, name string) (err error) {
	b := r.batches[f.take]
	if b == nil {
		r.mu.Lock()
		b = &batch{dirs: r.dirs, names: safefile.Names{}}
		r.mu.Unlock()
		b.number, r.batches[f.take] = nextNumber(b.dirs[0]), b
	}
	b.open++
	for err = fs.ErrExist; errors.Is(err, fs.ErrExist); {
		f.path = filepath.Join(b.dirs[0], fmt.Sprintf("%03d-%s.wav", b.number, b.names.Unique(name)))
		if err = r.open(f); err != nil && !errors.Is(err, fs.ErrExist) && len(b.dirs) > 1 {
			r.report(Report{Text: fmt.Sprintf("%v, so this take goes to %s", safefile.Explain("write to", b.dirs[0], err), b.dirs[1]), Trouble: true})
			b.dirs, b.number, b.names, err = b.dirs[1:], nextNumber(b.dirs[1]), safefile.Names{}, fs.ErrExist
		}
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.used = b.dirs[0]
	return err
}

func (r *Recorder) open(f *takeFile) error {
	file, err := r.Create(f.path)
	if err != nil {
		return err
	}
	if f.wav, err = audiofile.NewWriter(file, r.rate, audiofile.Float32); err != nil {
		_ = file.Close()
		_ = os.Remove(f.path)
		return err
	}
	f.file, f.wav.Limit = file, r.Limit
	f.pending, f.fadeIn = dsp.NewStereo(flushFrames+chunkFrames), dsp.NewRampOver(spliceFrames)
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
	if b.open--; b.open == 0 && !b.failed {
		r.report(Report{Text: fmt.Sprintf("take %03d is in %s", b.number, b.dirs[0])})
	}
}

func (r *Recorder) fail(f *takeFile, err error) {
	if b := r.batches[f.take]; !b.failed {
		b.failed = true
		r.report(Report{Text: "recording stopped: " + safefile.Explain("write", f.path, err).Error(), Trouble: true, Fatal: true})
	}
}
