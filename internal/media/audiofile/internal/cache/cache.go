// Package cache keeps decoded audio on disk, for the formats that cannot be sought exactly.
//
// An entry is a header and then interleaved floats. It can be read while it grows. Of all who
// have it open, in any process, the one that holds its lock decodes, and the others follow the
// header. If that one leaves, another takes over and writes the same bytes again, so what has
// been read stays valid.
package cache

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/gofrs/flock"
)

// SampleSize is the bytes of one sample.
const SampleSize = 4

const (
	entrySuffix = ".f32"
	lockSuffix  = ".lock"
	followEvery = 10 * time.Millisecond
)

// Decoder writes a file's audio from its beginning. It returns a warning if the file is damaged.
type Decoder func(context.Context, *Writer) (warning string, err error)

// State is how far an entry has come.
type State struct {
	Rate, Channels int
	Frames         int64 // that can be read
	Complete       bool
	Warning        string
	// Err is why decoding has stopped before the end.
	Err error
}

// Ended reports whether no more frames will come.
func (s State) Ended() bool { return s.Complete || s.Err != nil }

// Entry is one file's audio. Its methods are for any goroutine.
type Entry struct {
	file *os.File
	// private means that the cache's folder cannot be written, so the file is a temporary one.
	private bool
	cancel  context.CancelFunc
	working sync.WaitGroup

	mutex   sync.Mutex
	changed *sync.Cond
	state   State
}

// Open returns the entry with a name, and has it decoded in the background unless it is complete.
func Open(dir, name string, decode Decoder) (*Entry, error) {
	e := &Entry{}
	e.changed = sync.NewCond(&e.mutex)
	if err := e.openFile(filepath.Join(dir, name+entrySuffix)); err != nil {
		return nil, fmt.Errorf("there is nowhere to keep its decoded audio (%s)", err.Error())
	}
	ctx, cancel := context.WithCancel(context.Background())
	e.cancel = cancel
	if stored := readHeader(e.file); stored.Complete {
		e.state = stored
		_ = os.Chtimes(e.file.Name(), time.Time{}, time.Now()) // The time decides what is evicted first.
		return e, nil
	}
	e.working.Go(func() {
		if err := e.complete(ctx, decode); err != nil {
			e.publish(State{Err: err})
		}
	})
	return e, nil
}

func (e *Entry) openFile(path string) (err error) {
	_ = os.MkdirAll(filepath.Dir(path), 0o700) // If this fails, so does the next step.
	e.file, err = os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o600)
	if err != nil {
		e.private = true
		e.file, err = os.CreateTemp("", "tutti-decoded")
	}
	return err
}

// complete follows whoever decodes the entry, and decodes it if nobody does.
func (e *Entry) complete(ctx context.Context, decode Decoder) error {
	if e.private {
		return e.write(ctx, decode)
	}
	lock := flock.New(e.file.Name() + lockSuffix)
	defer func() { _ = lock.Close() }()
	for {
		ours, err := lock.TryLock()
		stored := readHeader(e.file)
		if stored.Complete {
			e.publish(stored)
			return nil
		}
		// On a disk that has no locks everybody decodes, which wastes time but does no harm.
		if ours || err != nil {
			return e.write(ctx, decode)
		}
		e.publish(stored)
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(followEvery):
		}
	}
}

// publish takes on news. The frames never fall, though a decoder that takes over starts from none.
func (e *Entry) publish(news State) {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	e.state.Err = news.Err
	if news.Complete || news.Frames > e.state.Frames {
		e.state = news
	}
	e.changed.Broadcast()
}

// State does not wait, and allocates nothing.
func (e *Entry) State() State { return e.Await(0) }

// Await waits until so many frames can be read, or no more will come.
func (e *Entry) Await(frames int64) State {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	for e.state.Frames < frames && !e.state.Ended() {
		e.changed.Wait()
	}
	return e.state
}

// AwaitEnd waits until no more frames will come, but no longer than a limit.
func (e *Entry) AwaitEnd(limit time.Duration) State {
	for start := time.Now(); !e.State().Ended() && time.Since(start) < limit; {
		time.Sleep(time.Millisecond)
	}
	return e.State()
}

// Samples returns the audio, of which only the frames in the [State] may be read.
func (e *Entry) Samples() *io.SectionReader { return io.NewSectionReader(e.file, headerSize, 1<<62) }

// Close stops any decoding. An entry that has failed is removed, since a full disk may be why.
func (e *Entry) Close() {
	e.cancel()
	e.working.Wait()
	_ = e.file.Close()
	if err := e.State().Err; e.private || err != nil && !errors.Is(err, context.Canceled) {
		remove(e.file.Name())
	}
}
