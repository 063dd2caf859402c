package audiofile

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"

	"github.com/mewkiz/flac/frame"
)

const (
	// flacNear is how many bytes are quicker to decode than to search.
	flacNear = 32 << 10
	// flacLongest is the most frames that a packet can hold.
	flacLongest = 1 << 16
)

// flacFile finds packets (FLAC's "frames") by bisection, and has the library
// decode them. That needs no seek table, and finds its way past damage.
type flacFile struct {
	r         *Reader
	in        *bufio.Reader
	audio     int64 // offset of the first packet
	blockSize Frames
	bits      uint8

	// The packet that was decoded last.
	first, end Frames
	next       int64 // offset after it
	samples    []float32
}

func openFLAC(r *Reader, start int64) (decoder, error) {
	info := r.bytesAt(start+8, 18)
	if len(info) < 18 {
		return nil, errors.New("the FLAC file ends within its header")
	}
	packed := binary.BigEndian.Uint64(info[10:])
	if err := r.setFormat(float64(packed>>44), int(packed>>41&7)+1); err != nil {
		return nil, err
	}
	f := &flacFile{
		r: r, in: bufio.NewReader(nil), audio: start + 4,
		blockSize: Frames(binary.BigEndian.Uint16(info[2:])), bits: uint8(packed>>36&31) + 1,
	}
	if f.bits > 24 {
		return nil, errors.New("FLAC of more than 24 bits is not supported; save it as WAV")
	}
	for range mostChunks {
		h := r.bytesAt(f.audio, 4)
		if len(h) < 4 {
			break
		}
		f.audio += 4 + int64(binary.BigEndian.Uint32(h)&0xFFFFFF)
		if isLast := h[0]&0x80 != 0; isLast {
			break
		}
	}
	r.Frames = f.length()
	if stated := Frames(packed & (1<<36 - 1)); stated > r.Frames {
		r.warn("the file is shorter than its header says; playing what is there")
	} else if stated > 0 {
		r.Frames = stated
	}
	return f, nil
}

// length returns where the last readable packet ends.
func (f *flacFile) length() Frames {
	size := f.r.source.Size()
	for back := int64(flacNear); ; back *= 4 {
		from := max(f.audio, size-back)
		if f.find(from, size) {
			for f.find(f.next, size) {
				continue
			}
			return f.end
		}
		if from == f.audio {
			return 0
		}
	}
}

func (f *flacFile) piece(at Frames) ([]float32, Frames) {
	size := f.r.source.Size()
	if at < f.first || at >= f.end+flacLongest {
		f.seek(at)
	}
	for at >= f.end {
		if !f.find(f.next, size) {
			return nil, f.r.Frames - at
		}
	}
	if at < f.first {
		return nil, f.first - at
	}
	return f.samples[int(at-f.first)*f.r.Channels:], 0
}

// seek leaves f.next a little before the packet that holds a frame.
func (f *flacFile) seek(at Frames) {
	low, high := f.audio, f.r.source.Size()
	for high-low > flacNear {
		if middle := (low + high) / 2; f.find(middle, high) && f.first <= at {
			low = middle
		} else {
			high = middle
		}
	}
	f.first = 0
	f.end = 0
	f.next = low
}

// find decodes the first sound packet that starts between two offsets.
func (f *flacFile) find(from, to int64) bool {
	var window [1024]byte
	for ; from < to; from += int64(len(window)) - 1 {
		n, _ := f.r.source.ReadAt(window[:], from)
		for i := range int(min(int64(n-1), to-from)) {
			if window[i] == 0xFF && window[i+1]&0xFE == 0xF8 && f.decode(from+int64(i)) {
				return true
			}
		}
	}
	return false
}

// decode reads a packet, if one with the right checksums is at the offset.
func (f *flacFile) decode(offset int64) (ok bool) {
	defer func() {
		if recover() != nil { // The library may panic on a damaged packet.
			ok = false
		}
	}()
	rest := io.NewSectionReader(f.r.source, offset, f.r.source.Size()-offset)
	f.in.Reset(rest)
	packet, err := frame.New(f.in)
	if err != nil || packet.Channels.Count() != f.r.Channels {
		return false
	}
	packet.BitsPerSample = f.bits
	if packet.Parse() != nil {
		return false
	}
	f.samples = f.samples[:0]
	scale := 1 / float32(int(1)<<(f.bits-1))
	for i := range int(packet.BlockSize) {
		for _, channel := range packet.Subframes {
			f.samples = append(f.samples, float32(channel.Samples[i])*scale)
		}
	}
	f.first = Frames(packet.Num)
	if packet.HasFixedBlockSize {
		f.first *= f.blockSize
	}
	read, _ := rest.Seek(0, io.SeekCurrent)
	f.end = f.first + Frames(packet.BlockSize)
	f.next = offset + read - int64(f.in.Buffered())
	return true
}
