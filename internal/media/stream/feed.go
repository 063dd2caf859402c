package stream

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"tutti/internal/media/audiofile"
	"tutti/internal/media/ports"
)

const (
	lookEvery = 250 * time.Millisecond
	// settleLooks is for how many looks a changed file must stay the same, so that an export
	// which is still being written is left alone.
	settleLooks = 3
)

// Feed keeps a stream of what a file holds now. It opens another when the file has been exported
// anew, when its decoding is complete, and when other channels are chosen. The audio thread changes
// over when it is ready to, so a stream is never a mixture of two versions.
type Feed struct {
	path    string
	offline bool

	latest, playing atomic.Pointer[Stream]
	chosen          atomic.Pointer[ports.Pair]
	trouble         atomic.Pointer[string]
	wake, quit      chan struct{}
	watching        sync.WaitGroup

	// The rest is for the goroutine that watches, or offline for the one that chooses.
	open  []*Stream
	probe *probe
	// tried is what was opened last, whether or not that worked.
	tried attempt
	// seen is what the last look found, and settled counts the looks that have found the same.
	seen    version
	settled int
}

// attempt is all that decides what opening a file gives.
type attempt struct {
	version
	pair  ports.Pair
	early bool // it was still being decoded
}

// NewFeed opens a file. Offline, the file is not watched.
func NewFeed(path string, pair ports.Pair, offline bool) (*Feed, error) {
	f := &Feed{path: path, offline: offline, probe: newProbe(path), wake: make(chan struct{}, 1), quit: make(chan struct{})}
	f.chosen.Store(&pair)
	if err := f.reopen(pair); err != nil {
		return nil, err
	}
	f.playing.Store(f.Latest())
	if !offline {
		f.watching.Go(f.watch)
	}
	return f, nil
}

// Latest returns the newest stream. Audio thread.
func (f *Feed) Latest() *Stream { return f.latest.Load() }

// Plays says which stream is being played. Older ones are closed, but keep the pages that they
// have, which is enough to fade out. Audio thread.
func (f *Feed) Plays(s *Stream) { f.playing.Store(s) }

// Choose asks for a stream of other channels. Only offline does it wait for that. Control thread.
func (f *Feed) Choose(pair ports.Pair) {
	if pair == *f.chosen.Load() {
		return
	}
	f.chosen.Store(new(pair))
	if f.offline {
		f.closeUnused()
		f.renew(pair)
		return
	}
	select {
	case f.wake <- struct{}{}:
	default:
	}
}

func (f *Feed) watch() {
	tick := time.NewTicker(lookEvery)
	defer tick.Stop()
	for {
		changed := false
		select {
		case <-f.quit:
			return
		case <-f.wake:
		case <-tick.C:
			changed = f.hasChanged()
		}
		f.closeUnused()
		pair := *f.chosen.Load()
		if changed || pair != f.tried.pair || f.tried.early && f.Progress().Complete {
			f.renew(pair)
		}
	}
}

// hasChanged looks at the file, and reports whether it has settled on a new version.
func (f *Feed) hasChanged() bool {
	now, there := f.probe.look()
	if !there || now != f.seen {
		f.seen = now
		f.settled = 0
		return false
	}
	f.settled++
	return f.settled >= settleLooks && now != f.tried.version
}

// renew opens the file again. If it cannot, the stream that there is plays as far as it can.
func (f *Feed) renew(pair ports.Pair) {
	if err := f.reopen(pair); err != nil {
		f.trouble.Store(new("the file cannot be read again: " + err.Error()))
	}
}

func (f *Feed) reopen(pair ports.Pair) error {
	now, _ := f.probe.look()
	f.tried = attempt{version: now, pair: pair}
	s, err := Open(f.path, pair, f.offline)
	if err != nil {
		return err
	}
	f.tried.early = s.file.Early
	f.open = append(f.open, s)
	f.latest.Store(s)
	var trouble *string
	if !s.Has(pair.Needs() - 1) {
		trouble = new(fmt.Sprintf("the file has no channel %d (it has %d)", pair.Needs(), s.Channels))
	}
	f.trouble.Store(trouble)
	return nil
}

func (f *Feed) closeUnused() {
	f.open = slices.DeleteFunc(f.open, func(s *Stream) bool {
		unused := s != f.Latest() && s != f.playing.Load()
		if unused {
			_ = s.Close() // It was only read.
		}
		return unused
	})
}

// Progress tells how far the newest stream has been decoded. Any thread but the audio one.
func (f *Feed) Progress() audiofile.Progress { return f.Latest().file.Progress() }

// Warning returns what is wrong with the newest stream, or "". Any thread.
func (f *Feed) Warning() string {
	if trouble := f.trouble.Load(); trouble != nil {
		return *trouble
	}
	return f.Latest().Warning()
}

// Close stops watching, and closes the streams.
func (f *Feed) Close() (err error) {
	close(f.quit)
	f.watching.Wait()
	for _, s := range f.open {
		err = errors.Join(err, s.Close())
	}
	return err
}
