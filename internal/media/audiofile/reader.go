// Package audiofile reads WAV, AIFF, FLAC and MP3 files at any position, and
// writes WAV files that stay valid while they grow.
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
	"sync/atomic"

	"tutti/internal/dsp"
	"tutti/latencycomp"
)

// Frames counts sample frames.
type Frames = latencycomp.Frames

const (
	lowestRate   = 1000
	highestRate  = 768000
	mostChannels = 256
)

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

// Reader reads one file. Only Warning is safe for concurrent use.
type Reader struct {
	Format
	source  *io.SectionReader
	file    io.Closer
	decoder decoder
	warning atomic.Pointer[string]
}

// Open opens a file. Its errors begin with the path.
func Open(path string) (*Reader, error) {
	r, err := open(path)
	if err != nil {
		if cause, ok := errors.AsType[*fs.PathError](err); ok {
			err = cause.Err
		}
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return r, nil
}

func open(path string) (*Reader, error) {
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
	r, err := newReader(io.NewSectionReader(file, 0, info.Size()))
	if err != nil {
		_ = file.Close()
		return nil, err
	}
	r.file = file
	return r, nil
}

// FromMemory reads a file's content.
func FromMemory(data []byte) (*Reader, error) {
	return newReader(io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))))
}

func newReader(source *io.SectionReader) (r *Reader, err error) {
	if source.Size() == 0 {
		return nil, errors.New("the file is empty")
	}
	r = &Reader{source: source}
	start := r.skipTags()
	head := r.bytesAt(start, 12)
	switch {
	case hasAnyPrefix(head, "RIFF", "RIFX", "RF64", "BW64") && bytes.HasSuffix(head, []byte("WAVE")):
		r.decoder, err = openWAV(r, start)
	case hasAnyPrefix(head, "FORM") && hasAnyPrefix(head[min(8, len(head)):], "AIFF", "AIFC"):
		r.decoder, err = openAIFF(r, start)
	case hasAnyPrefix(head, "fLaC"):
		r.decoder, err = openFLAC(r, start)
	case hasAnyPrefix(head, "OggS") || hasAnyPrefix(head[min(4, len(head)):], "ftyp"):
		err = errors.New("this is an Ogg or MP4 file; convert it to WAV, AIFF, FLAC or MP3")
	default:
		r.decoder, err = openMP3(r, start)
	}
	if err == nil && r.Frames <= 0 {
		err = errors.New("the file holds no audio")
	}
	return r, err
}

func hasAnyPrefix(b []byte, prefixes ...string) bool {
	for _, p := range prefixes {
		if bytes.HasPrefix(b, []byte(p)) {
			return true
		}
	}
	return false
}

// skipTags returns the offset after any ID3v2 tags, which taggers put in front
// of every format.
func (r *Reader) skipTags() (at int64) {
	for {
		h := r.bytesAt(at, 10)
		if len(h) < 10 || !hasAnyPrefix(h, "ID3") {
			return at
		}
		at += 10 + int64(h[6]&0x7F)<<21 + int64(h[7]&0x7F)<<14 + int64(h[8]&0x7F)<<7 + int64(h[9]&0x7F)
		if hasFooter := h[5]&0x10 != 0; hasFooter {
			at += 10
		}
	}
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

func (r *Reader) warn(text string) { r.warning.CompareAndSwap(nil, &text) }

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
	for _, channel := range dst {
		clear(channel)
	}
	end := min(at+Frames(len(dst[0])), r.Frames)
	for next := at; next < end; {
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
		for c := range min(len(dst), max(2, r.Channels)) {
			from := samples[min(c, r.Channels-1):]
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

// Close releases the file of a reader that [Open] has returned.
func (r *Reader) Close() error { return r.file.Close() }

// Overview returns the peak level in each of n equal parts of a file, to draw
// its waveform. Of a long file it reads only the start of each part.
func Overview(path string, n int) ([]float32, Format, error) {
	r, err := Open(path)
	if err != nil {
		return nil, Format{}, err
	}
	defer func() { _ = r.Close() }()
	peaks := make([]float32, n)
	part := dsp.NewStereo(int(min(r.Frames/Frames(n)+1, 8192)))
	for i := range peaks {
		r.Read(part[:], r.Frames*Frames(i)/Frames(n))
		peaks[i] = max(dsp.Peak(part[0]), dsp.Peak(part[1]))
	}
	return peaks, r.Format, nil
}
