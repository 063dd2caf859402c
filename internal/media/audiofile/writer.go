package audiofile

import (
	"encoding/binary"
	"io"
	"math"
	"math/rand/v2"
	"slices"

	"tutti/internal/dsp"
	"tutti/latencycomp"
)

// Depth is the bits in a written sample: 16 or 24 are dithered integers, and
// 32 is float.
type Depth int

// Float32 keeps every sample exactly.
const Float32 Depth = 32

// RIFFLimit is the size at which a file has to become RF64.
const RIFFLimit = math.MaxUint32

const ds64Size = 28

// Layout describes a file to be written.
type Layout struct {
	Rate  latencycomp.Rate
	Depth Depth
	// Mono keeps only the left side.
	Mono bool
	// Undithered rounds integers, so that the samples of a 24-bit converter stay as they are.
	Undithered bool
	// Stamp may be nil for a WAV file.
	Stamp *Stamp
}

func (l Layout) channels() int {
	if l.Mono {
		return 1
	}
	return 2
}

// Writer writes a WAV file. After each Commit, the file is whole as it
// stands, so a crash loses only what came later.
type Writer struct {
	// Limit is the size past which the file turns into RF64.
	Limit int64

	file   io.WriterAt
	layout Layout
	bext   []byte
	frames Frames
	start  int64      // offset of the audio
	tail   int        // bytes after it
	dither *rand.Rand // nil for none
	buffer []byte
}

// NewWriter starts a stereo file. The dither is seeded, so output can be reproduced.
func NewWriter(file io.WriterAt, rate latencycomp.Rate, depth Depth) (*Writer, error) {
	return NewWAVWriter(file, Layout{Rate: rate, Depth: depth})
}

// NewWAVWriter starts a file of any layout.
func NewWAVWriter(file io.WriterAt, layout Layout) (*Writer, error) {
	w := &Writer{Limit: RIFFLimit, file: file, layout: layout}
	if !layout.Undithered {
		w.dither = rand.New(rand.NewPCG(1, 2))
	}
	if layout.Stamp != nil {
		w.bext = layout.Stamp.bext()
	}
	w.start = int64(len(w.header()))
	return w, w.Commit()
}

// Frames returns how many frames have been written.
func (w *Writer) Frames() Frames { return w.frames }

func (w *Writer) frameSize() int64 { return int64(w.layout.channels()) * int64(w.layout.Depth) / 8 }

// Write appends audio. After an error, Commit still covers what was written.
func (w *Writer) Write(audio dsp.Stereo) error {
	n, err := w.file.WriteAt(w.encodeAll(audio), w.start+int64(w.frames)*w.frameSize())
	w.frames += Frames(int64(n) / w.frameSize())
	return err
}

func (w *Writer) encodeAll(audio dsp.Stereo) []byte {
	w.buffer = w.buffer[:0]
	if w.layout.Mono {
		for _, x := range audio[0] {
			w.buffer = w.encode(w.buffer, x)
		}
		return w.buffer
	}
	if w.layout.Depth == Float32 {
		w.buffer = slices.Grow(w.buffer, 8*len(audio[0]))[:8*len(audio[0])]
		for i, left := range audio[0] {
			binary.LittleEndian.PutUint64(w.buffer[8*i:], uint64(math.Float32bits(left))|uint64(math.Float32bits(audio[1][i]))<<32)
		}
		return w.buffer
	}
	for i := range audio[0] {
		w.buffer = w.encode(w.encode(w.buffer, audio[0][i]), audio[1][i])
	}
	return w.buffer
}

// WriteFloat writes a float file whose length is known, from front to back. The
// tail is whole chunks, to follow the audio.
func WriteFloat(out io.Writer, rate latencycomp.Rate, frames Frames, read func(dst dsp.Stereo, at Frames), tail []byte) (size int64, err error) {
	put := func(b []byte) {
		if err == nil {
			var n int
			n, err = out.Write(b)
			size += int64(n)
		}
	}
	w := &Writer{Limit: RIFFLimit, layout: Layout{Rate: rate, Depth: Float32}, frames: frames, tail: len(tail)}
	w.start = int64(len(w.header()))
	put(w.header())
	part := dsp.NewStereo(4096)
	for at := Frames(0); at < frames; at += 4096 {
		part = dsp.Slice(part, 0, int(min(4096, frames-at)))
		read(part, at)
		put(w.encodeAll(part))
	}
	put(tail)
	return size, err
}

// Skip leaves silence, as a hole that the next Write closes.
func (w *Writer) Skip(frames Frames) { w.frames += frames }

func (w *Writer) encode(b []byte, x float32) []byte {
	if w.layout.Depth == Float32 {
		return binary.LittleEndian.AppendUint32(b, math.Float32bits(x))
	}
	var noise float64
	if w.dither != nil {
		// Triangular noise of one step each way makes the rounding error
		// independent of the signal.
		noise = w.dither.Float64() - w.dither.Float64()
	}
	word := quantize(float64(x), w.layout.Depth, noise)
	for shift := Depth(0); shift < w.layout.Depth; shift += 8 {
		b = append(b, byte(word>>shift))
	}
	return b
}

// quantize returns the nearest integer sample, after noise that is counted in its steps.
func quantize(x float64, depth Depth, noise float64) int32 {
	full := float64(int(1) << (depth - 1))
	return int32(min(max(math.Round(x*full+noise), -full), full-1))
}

// Commit brings the header up to date.
func (w *Writer) Commit() error {
	_, err := w.file.WriteAt(w.header(), 0)
	return err
}

// Finish is the last Commit. It pads audio of an odd size, as a chunk has to be.
func (w *Writer) Finish() error {
	if size := int64(w.frames) * w.frameSize(); size%2 == 1 {
		if _, err := w.file.WriteAt([]byte{0}, w.start+size); err != nil {
			return err
		}
		w.tail = 1
	}
	return w.Commit()
}

// header is the same length in both forms: a JUNK chunk keeps the place of the
// ds64 chunk, so no audio has to move when the file turns into RF64.
func (w *Writer) header() []byte {
	le := binary.LittleEndian
	data := uint64(int64(w.frames) * w.frameSize())
	riff := uint64(w.start) - 8 + data + uint64(w.tail)
	large := w.start+int64(data) > w.Limit
	size32 := func(b []byte, size uint64) []byte {
		if large {
			size = inDS64
		}
		return le.AppendUint32(b, uint32(size))
	}

	b := w.buffer[:0]
	if large {
		b = append(size32(append(b, "RF64"...), riff), "WAVEds64"...)
		b = le.AppendUint32(b, ds64Size)
		b = le.AppendUint64(b, riff)
		b = le.AppendUint64(b, data)
		b = le.AppendUint64(b, uint64(w.frames))
		b = le.AppendUint32(b, 0)
	} else {
		b = append(size32(append(b, "RIFF"...), riff), "WAVEJUNK"...)
		b = append(le.AppendUint32(b, ds64Size), make([]byte, ds64Size)...)
	}

	b = append(b, w.bext...)

	tag, formatSize := uint16(wavInteger), uint32(16)
	if w.layout.Depth == Float32 {
		tag, formatSize = wavFloat, 18
	}
	b = le.AppendUint32(append(b, "fmt "...), formatSize)
	b = le.AppendUint16(b, tag)
	b = le.AppendUint16(b, uint16(w.layout.channels()))
	b = le.AppendUint32(b, uint32(w.layout.Rate))
	b = le.AppendUint32(b, uint32(int64(w.layout.Rate)*w.frameSize())) // bytes a second
	b = le.AppendUint16(b, uint16(w.frameSize()))
	b = le.AppendUint16(b, uint16(w.layout.Depth))
	if w.layout.Depth == Float32 {
		b = le.AppendUint16(b, 0)
		b = size32(le.AppendUint32(append(b, "fact"...), 4), uint64(w.frames))
	}
	w.buffer = size32(append(b, "data"...), data)
	return w.buffer
}
