// Package audiofile reads audio files at any position, and writes files that stay valid
// while they grow.
//
// WAV, AIFF, FLAC and MPEG audio are read here. Other formats go to libsndfile or ffmpeg, and
// those that cannot be sought exactly are decoded once, into a cache on disk.
//
// A file is recognised by its content. No buffer is sized by what a header
// claims, and a damaged file gives what is readable, with a warning.
package audiofile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"sync/atomic"
	"time"

	"tutti/internal/dsp"
	"tutti/internal/media/ports"
	"tutti/latencycomp"
)

// Frames counts sample frames.
type Frames = latencycomp.Frames

const (
	lowestRate   = 1000
	highestRate  = 768000
	mostChannels = 256
)

const cutShort = "the file is shorter than its header says; playing what is there"

var errNoAudio = errors.New("the file holds no audio")

// Format describes a file's audio.
type Format struct {
	Rate     latencycomp.Rate
	Channels int
	Frames   Frames
}

// decoder gives a file's audio piece by piece.
type decoder interface {
	// piece returns interleaved samples that start at the frame, and are valid
	// until the next call. If it fails, it says how many frames are lost.
	piece(at Frames) (samples []float32, lost Frames)
}

// Reader reads one file. Only Warning and Progress are safe for concurrent use.
type Reader struct {
	Format
	// Beats is the length that a loop gives itself, or 0 for any other file.
	Beats int
	// Early means that the file was still being decoded when it was opened. Frames is then an
	// estimate, and a read waits for the decoder. See [Reader.Progress].
	Early bool

	source  *io.SectionReader
	decoder decoder
	warning *atomic.Pointer[string] // shared with the file's parts
	origin  origin
	release func() // frees what the decoder holds, if it holds anything
}

// origin is the file on disk, and how long its opener will wait for it to be decoded.
type origin struct {
	file     *os.File // nil for content in memory
	path     string   // absolute
	modified time.Time
	patience time.Duration
}

// The kinds of patience.
const (
	untilDecoded = time.Duration(1<<63 - 1)
	// briefly is enough for most files to be decoded whole, and leaves time to play within a second.
	briefly       = 250 * time.Millisecond
	forFirstAudio = time.Nanosecond
	// forFormatOnly does not even wait for an estimate of the length.
	forFormatOnly = 0
)

// Open opens a file, and waits if it has to be decoded first. Its errors begin with the path.
func Open(path string) (*Reader, error) { return open(path, untilDecoded) }

// OpenEarly is [Open] for live play: a long file goes on being decoded in the background.
func OpenEarly(path string) (*Reader, error) { return open(path, briefly) }

// Description is what can be told of a file at once.
type Description struct {
	Rate     latencycomp.Rate
	Channels int
	Beats    int // as in [Reader]
}

// Describe checks that a file can be played, without decoding all of it.
func Describe(path string) (Description, error) {
	r, err := open(path, forFormatOnly)
	if err != nil {
		return Description{}, err
	}
	return Description{r.Rate, r.Channels, r.Beats}, r.Close()
}

func open(path string, patience time.Duration) (*Reader, error) {
	r, err := openFile(path, patience)
	if err != nil {
		if cause, ok := errors.AsType[*fs.PathError](err); ok {
			err = cause.Err
		}
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return r, nil
}

func openFile(path string, patience time.Duration) (*Reader, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	// Opening a pipe would block, so look first.
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() {
		return nil, errors.New("not a regular file")
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	return newReader(io.NewSectionReader(file, 0, info.Size()), origin{file, path, info.ModTime(), patience})
}

// FromMemory reads a file's content, if it is in one of the formats that are read here.
func FromMemory(data []byte) (*Reader, error) {
	return newReader(io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))), origin{})
}

func newReader(source *io.SectionReader, from origin) (r *Reader, err error) {
	r = &Reader{source: source, origin: from, warning: new(atomic.Pointer[string])}
	r.decoder, err = r.recognise()
	if err == nil && r.Frames <= 0 {
		err = errNoAudio
	}
	if err != nil {
		_ = r.Close()
		return nil, err
	}
	return r, nil
}

func (r *Reader) recognise() (decoder, error) {
	if r.source.Size() == 0 {
		return nil, errors.New("the file is empty")
	}
	start := r.skipTags()
	head := r.bytesAt(start, 12)
	switch {
	case hasAnyPrefix(head, "RIFF", "RIFX", "RF64", "BW64") && bytes.HasSuffix(head, []byte("WAVE")):
		return openWAV(r, start)
	case hasAnyPrefix(head, "FORM") && hasAnyPrefix(head[min(8, len(head)):], "AIFF", "AIFC"):
		return openAIFF(r, start)
	case hasAnyPrefix(head, "fLaC"):
		return openFLAC(r, start)
	case r.isBareFLAC(start):
		return openFLACPackets(r, &flacScanner{source: r.source}, start, 0)
	}
	if c, known := r.foreignContainer(start); known {
		return openForeign(r, start, c)
	}
	return openMP3(r, start, r.source.Size())
}

func hasAnyPrefix(b []byte, prefixes ...string) bool {
	for _, p := range prefixes {
		if len(b) >= len(p) && string(b[:len(p)]) == p {
			return true
		}
	}
	return false
}

// skipTags returns the offset after any ID3v2 tags, which taggers put in front
// of every format.
func (r *Reader) skipTags() (at int64) {
	for {
		size := id3v2Size(r.bytesAt(at, 10))
		if size == 0 {
			return at
		}
		at += size
	}
}

// id3v2Size returns the size of the tag that h starts with, or 0 if there is none.
func id3v2Size(h []byte) int64 {
	if len(h) < 10 || !hasAnyPrefix(h, "ID3") {
		return 0
	}
	size := 10 + int64(h[6]&0x7F)<<21 + int64(h[7]&0x7F)<<14 + int64(h[8]&0x7F)<<7 + int64(h[9]&0x7F)
	if hasFooter := h[5]&0x10 != 0; hasFooter {
		size += 10
	}
	return size
}

// bytesAt returns up to n bytes; fewer where the file ends.
func (r *Reader) bytesAt(offset int64, n int) []byte {
	b := make([]byte, n)
	n, _ = r.source.ReadAt(b, offset)
	return b[:n]
}

func (r *Reader) setFormat(rate float64, channels int) error {
	if !(rate >= lowestRate && rate <= highestRate) {
		return fmt.Errorf("the header gives a sample rate of %g Hz", rate)
	}
	if channels < 1 || channels > mostChannels {
		return fmt.Errorf("the header gives %d channels", channels)
	}
	r.Rate = latencycomp.Rate(rate + 0.5)
	r.Channels = channels
	return nil
}

func (r *Reader) warn(text string) {
	if text != "" && r.warning.Load() == nil {
		r.warning.CompareAndSwap(nil, new(text))
	}
}

// Warning returns the first damage that was met, or "".
func (r *Reader) Warning() string {
	if text := r.warning.Load(); text != nil {
		return *text
	}
	return ""
}

// Read fills each slice of dst with one channel, from the given frame on. Mono
// feeds the first two. What the file lacks or has lost reads as silence.
func (r *Reader) Read(dst [][]float32, at Frames) {
	r.read(dst, at, func(c int) int { return c })
}

// ReadPair is Read for any two of the file's channels.
func (r *Reader) ReadPair(dst dsp.Stereo, at Frames, pair ports.Pair) {
	r.read(dst[:], at, func(side int) int { return pair[side] })
}

// Has reports whether a channel, counted from 0, can be read.
func (f Format) Has(channel int) bool { return channel < max(2, f.Channels) }

func (r *Reader) read(dst [][]float32, at Frames, channelFor func(int) int) {
	for _, channel := range dst {
		clear(channel)
	}
	end := min(at+Frames(len(dst[0])), r.Frames)
	for next := max(0, at); next < end; {
		samples, lost := r.decoder.piece(next)
		n := int(min(Frames(len(samples)/r.Channels), end-next))
		if n == 0 {
			r.warn("part of the file is damaged, and plays as silence")
			next += max(1, lost)
			continue
		}
		if dsp.Sanitize(samples) {
			r.warn("the file holds samples that are not numbers, which play as silence")
		}
		for c := range dst {
			channel := channelFor(c)
			if !r.Has(channel) {
				continue
			}
			from := samples[min(channel, r.Channels-1):]
			to := dst[c][next-at:][:n]
			step := r.Channels
			for i := range to {
				j := i * step
				to[i] = from[j]
			}
		}
		next += Frames(n)
	}
}

// Close stops any decoding, and releases the file.
func (r *Reader) Close() error {
	if r.release != nil {
		r.release()
		r.release = nil
	}
	if r.origin.file == nil {
		return nil
	}
	return r.origin.file.Close()
}
