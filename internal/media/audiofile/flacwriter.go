package audiofile

import (
	"encoding/binary"
	"io"
	"slices"

	"tutti/internal/dsp"
)

const (
	// flacBlock is short, because a killed engine loses the block that it was filling.
	flacBlock = 2048
	flacDepth = 24
	// flacBatch is how many bytes of a long silence are gathered for one write.
	flacBatch = 1 << 16
)

// FLACWriter writes a 24-bit FLAC file, as RFC 9639 describes it. After each Commit the file is
// whole as it stands. It has its own small encoder because a take must make no garbage, and must
// be valid while it grows.
type FLACWriter struct {
	file   io.WriterAt
	layout Layout
	header []byte
	size   int64  // of the file
	stored Frames // in the file
	blocks uint64 // that have been encoded

	block   [2][flacBlock]int32
	filled  int    // frames in block
	coded   Frames // in the encoder's output, on their way to the file
	skipped Frames // of silence that the next Write begins with
	encoder flacEncoder
}

// NewFLACWriter starts a file. The layout's depth does not count.
func NewFLACWriter(file io.WriterAt, layout Layout) (*FLACWriter, error) {
	const (
		streamInfoSize = 34
		lastBlock      = 0x80
		vorbisComment  = 4
	)
	be := binary.BigEndian
	header := be.AppendUint32([]byte("fLaC"), streamInfoSize)
	header = be.AppendUint16(be.AppendUint16(header, flacBlock), flacBlock)
	// Zeros mean that the frames' sizes and the checksum of the audio are not known.
	header = append(header, make([]byte, streamInfoSize-4)...)
	comments := layout.Stamp.comments()
	header = append(be.AppendUint32(header, (lastBlock|vorbisComment)<<24|uint32(len(comments))), comments...)
	w := &FLACWriter{file: file, layout: layout, header: header, size: int64(len(header))}
	w.encoder.bytes = make([]byte, 0, flacBatch)
	return w, w.Commit()
}

// Frames returns how many frames it has been given.
func (w *FLACWriter) Frames() Frames { return w.stored + w.coded + Frames(w.filled) + w.skipped }

// Skip leaves silence before the next Write.
func (w *FLACWriter) Skip(frames Frames) { w.skipped += frames }

// Write appends audio. After an error, Commit still covers what was written.
func (w *FLACWriter) Write(audio dsp.Stereo) error {
	for w.skipped > 0 {
		w.skipped--
		w.add(0, 0)
		if len(w.encoder.bytes) >= flacBatch {
			if err := w.store(); err != nil {
				return err
			}
		}
	}
	for i, left := range audio[0] {
		w.add(quantize(float64(left), flacDepth, 0), quantize(float64(audio[1][i]), flacDepth, 0))
	}
	return w.store()
}

func (w *FLACWriter) add(left, right int32) {
	w.block[0][w.filled] = left
	w.block[1][w.filled] = right
	w.filled++
	if w.filled == flacBlock {
		w.encodeBlock()
	}
}

func (w *FLACWriter) encodeBlock() {
	left, right := w.block[0][:w.filled], w.block[1][:w.filled]
	if w.layout.Mono {
		right = nil
	}
	w.encoder.frame(w.blocks, slices.Index(flacRates, int(w.layout.Rate)), left, right)
	w.blocks++
	w.coded += Frames(w.filled)
	w.filled = 0
}

// flacRates has the rates that a frame can state, at their codes. For any other it refers to the header.
var flacRates = []int{0, 88200, 176400, 192000, 8000, 16000, 22050, 24000, 32000, 44100, 48000, 96000}

func (w *FLACWriter) store() error {
	_, err := w.file.WriteAt(w.encoder.bytes, w.size)
	if err == nil {
		w.size += int64(len(w.encoder.bytes))
		w.stored += w.coded
	}
	w.encoder.bytes = w.encoder.bytes[:0]
	w.coded = 0
	return err
}

// Commit brings the header up to date.
func (w *FLACWriter) Commit() error {
	const formatAt = 18
	format := uint64(w.layout.Rate)<<44 | uint64(w.layout.channels()-1)<<41 | (flacDepth-1)<<36 | uint64(w.stored)
	binary.BigEndian.PutUint64(w.header[formatAt:], format)
	_, err := w.file.WriteAt(w.header, 0)
	return err
}

// Finish writes the last block, which may be a short one. Nothing can follow it.
func (w *FLACWriter) Finish() error {
	if w.filled > 0 {
		w.encodeBlock()
	}
	if err := w.store(); err != nil {
		return err
	}
	return w.Commit()
}
