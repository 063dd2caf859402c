package audiofile

import (
	"encoding/binary"
	"fmt"
	"math"
	"unsafe"
)

// pcmPiece is how many bytes are read at once.
const pcmPiece = 32 << 10

// sampleFormat is how one uncompressed sample is stored.
type sampleFormat struct {
	size      int // bytes
	float     bool
	unsigned  bool
	bigEndian bool
	// lowThree means that the sample is in the lower three of its four bytes.
	lowThree bool
}

// pcm decodes the sample data of a WAV or AIFF file.
type pcm struct {
	r *Reader
	sampleFormat
	offset  int64
	raw     []byte
	samples []float32
}

// newPCM reads size bytes from the offset, or as many as the file has.
func newPCM(r *Reader, f sampleFormat, offset, size int64) (*pcm, error) {
	if f.float && f.size != 4 && f.size != 8 || !f.float && (f.size < 1 || f.size > 8) {
		return nil, fmt.Errorf("samples of %d bits are not supported", 8*f.size)
	}
	if present := max(0, r.source.Size()-offset); size > present {
		r.warn(cutShort)
		size = present
	}
	frame := f.size * r.Channels
	r.Frames = Frames(size / int64(frame))
	n := pcmPiece / frame
	return &pcm{r, f, offset, make([]byte, n*frame), make([]float32, n*r.Channels)}, nil
}

func (p *pcm) piece(at Frames) ([]float32, Frames) {
	n, _ := p.r.source.ReadAt(p.raw, p.offset+int64(at)*int64(p.size*p.r.Channels))
	frames := min(Frames(n/p.size/p.r.Channels), p.r.Frames-at)
	samples := p.samples[:int(frames)*p.r.Channels]
	p.decodeAll(samples, p.raw)
	return samples, pcmPiece
}

// decodeAll has a loop of its own for each of the three formats that are common.
func (f sampleFormat) decodeAll(samples []float32, raw []byte) {
	le := binary.LittleEndian
	switch f {
	case sampleFormat{size: 2}:
		for i := range samples {
			samples[i] = float32(int16(le.Uint16(raw[2*i:2*i+2]))) * (1.0 / (1 << 15))
		}
	case sampleFormat{size: 3}:
		for i := range samples {
			b := raw[3*i : 3*i+3]
			samples[i] = float32(int32(b[0])<<8|int32(b[1])<<16|int32(b[2])<<24) * (1.0 / (1 << 31))
		}
	case sampleFormat{size: 4, float: true}:
		// Tutti runs only on processors whose floats are these very bytes.
		copy(unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(samples))), 4*len(samples)), raw)
	default:
		for i := range samples {
			samples[i] = f.decode(raw[i*f.size:][:f.size])
		}
	}
}

func (f sampleFormat) decode(b []byte) float32 {
	var word uint64 // the sample, in the top bits
	switch {
	case f.bigEndian:
		for i, x := range b {
			word |= uint64(x) << (56 - 8*i)
		}
	default:
		for _, x := range b {
			word = word>>8 | uint64(x)<<56
		}
	}
	switch {
	case f.float && f.size == 8:
		return float32(math.Float64frombits(word))
	case f.float:
		return math.Float32frombits(uint32(word >> 32))
	case f.unsigned:
		word ^= 1 << 63
	case f.lowThree:
		word <<= 8
	}
	return float32(int32(word>>32)) / (1 << 31)
}
