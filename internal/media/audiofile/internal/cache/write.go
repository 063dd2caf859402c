package cache

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/gofrs/flock"

	"tutti/internal/platform/diskspace"
)

// Tests change these two.
var (
	// Limit is the most bytes that the cache holds: about six hours of stereo.
	Limit int64 = 8 << 30
	// Reserve is how many bytes decoding leaves free on the disk, for takes and saves.
	Reserve uint64 = 256 << 20
)

// The header has a checksum, since another process may read it while it is being written.
const (
	checksumAt = 0
	rateAt     = 4
	channelsAt = 8
	framesAt   = 12
	completeAt = 20
	warningAt  = 21
	headerSize = 256
)

// readHeader returns the zero State for an entry that is new, torn or cut short.
func readHeader(file *os.File) State {
	var h [headerSize]byte
	order := binary.LittleEndian
	if _, err := file.ReadAt(h[:], 0); err != nil || order.Uint32(h[checksumAt:]) != crc32.ChecksumIEEE(h[rateAt:]) {
		return State{}
	}
	s := State{
		Rate:     int(order.Uint32(h[rateAt:])),
		Channels: int(order.Uint32(h[channelsAt:])),
		Frames:   int64(order.Uint64(h[framesAt:])),
		Complete: h[completeAt] != 0,
		Warning:  string(bytes.TrimRight(h[warningAt:], "\x00")),
	}
	if info, err := file.Stat(); err != nil || info.Size() < headerSize+s.Frames*int64(s.Channels)*SampleSize {
		return State{}
	}
	return s
}

// Writer takes a [Decoder]'s audio.
type Writer struct {
	entry   *Entry
	state   State
	written int64 // bytes of audio
	room    int64 // how many of them fit before more has to be evicted
	header  [headerSize]byte
}

// Begin gives the format, before the first write.
func (w *Writer) Begin(rate, channels int) {
	w.state.Rate = rate
	w.state.Channels = channels
}

// Write appends interleaved little-endian floats. A piece may end within a frame.
func (w *Writer) Write(samples []byte) (int, error) {
	size := w.written + int64(len(samples))
	if size > Limit {
		return 0, fmt.Errorf("decoded, it is larger than the limit of %d MB; convert it to FLAC", Limit>>20)
	}
	if size > w.room && !w.entry.private {
		if err := w.makeRoom(min(Limit, size+Limit/256)); err != nil {
			return 0, err
		}
	}
	if _, err := w.entry.file.WriteAt(samples, headerSize+w.written); err != nil {
		return 0, cannotStore(err)
	}
	w.written = size
	w.state.Frames = size / int64(w.state.Channels*SampleSize)
	return len(samples), w.announce()
}

// makeRoom evicts other entries until this one can grow to a size. On a disk that is nearly full
// it evicts them all, and then gives up, unless the entry is still small.
func (w *Writer) makeRoom(size int64) error {
	path := w.entry.file.Name()
	nearlyFull := func() bool {
		free, err := diskspace.Free(filepath.Dir(path))
		return err == nil && free < Reserve
	}
	w.room = size
	evict(path, Limit-size)
	if w.written > 0 && nearlyFull() {
		evict(path, 0)
		if nearlyFull() {
			return fmt.Errorf("the disk of %s is too full for its decoded audio", filepath.Dir(path))
		}
	}
	return nil
}

// announce tells the readers of the state: those in other processes, and then this one.
func (w *Writer) announce() error {
	h, order := w.header[:], binary.LittleEndian
	order.PutUint32(h[rateAt:], uint32(w.state.Rate))
	order.PutUint32(h[channelsAt:], uint32(w.state.Channels))
	order.PutUint64(h[framesAt:], uint64(w.state.Frames))
	if w.state.Complete {
		h[completeAt] = 1
	}
	copy(h[warningAt:], w.state.Warning)
	order.PutUint32(h[checksumAt:], crc32.ChecksumIEEE(h[rateAt:]))
	if _, err := w.entry.file.WriteAt(h, 0); err != nil {
		return cannotStore(err)
	}
	w.entry.publish(w.state)
	return nil
}

func cannotStore(err error) error {
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Errorf("its decoded audio cannot be kept in %s: %w", filepath.Dir(cause.Path), cause.Err)
	}
	return err
}

func (e *Entry) write(ctx context.Context, decode Decoder) error {
	w := &Writer{entry: e}
	// What an earlier decoder has left may not have survived a power cut.
	if err := w.announce(); err != nil {
		return err
	}
	warning, err := decode(ctx, w)
	if err := cmp.Or(ctx.Err(), err); err != nil {
		return err
	}
	// For the same reason the audio is on the disk before the header calls it complete.
	if err := e.file.Sync(); err != nil {
		return cannotStore(err)
	}
	w.state.Complete = true
	w.state.Warning = warning
	return w.announce()
}

// evict removes the entries beside one, those used longest ago first, until the rest fit into so
// many bytes. It spares those that are being written. Whoever has an evicted entry open reads on.
func evict(keep string, fit int64) {
	dir := filepath.Dir(keep)
	listing, _ := os.ReadDir(dir) // What cannot be listed cannot be removed either.
	var entries []fs.FileInfo
	var total int64
	for _, item := range listing {
		info, err := item.Info()
		if err == nil && filepath.Ext(item.Name()) == entrySuffix && item.Name() != filepath.Base(keep) {
			entries = append(entries, info)
			total += info.Size()
		}
	}
	slices.SortFunc(entries, func(a, b fs.FileInfo) int { return a.ModTime().Compare(b.ModTime()) })
	for _, info := range entries {
		if total <= fit {
			return
		}
		path := filepath.Join(dir, info.Name())
		if !beingWritten(path) && remove(path) {
			total -= info.Size()
		}
	}
}

func beingWritten(path string) bool {
	lock := flock.New(path + lockSuffix)
	defer func() { _ = lock.Close() }()
	free, err := lock.TryLock()
	return err == nil && !free
}

func remove(path string) bool {
	_ = os.Remove(path + lockSuffix)
	return os.Remove(path) == nil
}
