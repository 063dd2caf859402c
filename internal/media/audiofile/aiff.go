package audiofile

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
)

// soundHeader is the offset and block size that start an SSND chunk.
const soundHeader = 8

func openAIFF(r *Reader, start int64) (decoder, error) {
	order := binary.BigEndian
	head := r.bytesAt(start, 12)
	var common []byte
	var sound *chunk
	var stated int64
	for c := range r.chunks(start+12, order) {
		switch {
		case c.id == "COMM" && common == nil:
			common = r.body(c, 22)
		case c.id == "SSND" && sound == nil:
			stated = c.size
			r.extendUnclosed(c, start+8+int64(order.Uint32(head[4:])), c.size <= soundHeader, order)
			sound = c
		}
	}
	if len(common) < 18 {
		return nil, errors.New("the AIFF file has no whole COMM chunk")
	}
	if sound == nil || len(r.body(sound, soundHeader)) < soundHeader {
		return nil, errors.New("the AIFF file has no sound chunk")
	}
	if err := r.setFormat(extended(common[8:]), int(order.Uint16(common))); err != nil {
		return nil, err
	}
	compression := "NONE"
	if string(head[8:]) == "AIFC" {
		compression = string(common[18:])
	}
	samples, linear := aiffSamples(compression, int(order.Uint16(common[6:])))
	if !linear {
		return openForeign(r, start, container{name: fmt.Sprintf("compressed AIFC (%q)", compression), demuxer: "aiff", sndfile: true})
	}
	skip := soundHeader + int64(order.Uint32(r.body(sound, soundHeader)))
	d, err := newPCM(r, samples, sound.offset+skip, sound.size-skip)
	if frames := Frames(order.Uint32(common[2:])); frames > 0 && sound.size == stated {
		r.Frames = min(r.Frames, frames) // The chunk may be padded to a block.
	}
	return d, err
}

func aiffSamples(compression string, bits int) (f sampleFormat, linear bool) {
	f = sampleFormat{size: (bits + 7) / 8, bigEndian: true}
	switch compression {
	case "NONE", "twos", "in24", "in32":
	case "sowt", "42ni", "23ni":
		f.bigEndian = false
	case "raw ":
		f.unsigned = true
	case "fl32", "FL32":
		f.float, f.size = true, 4
	case "fl64", "FL64":
		f.float, f.size = true, 8
	default:
		return f, false
	}
	return f, true
}

// extended reads an 80-bit float: a sign and a 15-bit exponent, then a 64-bit
// mantissa with its integer bit written out.
func extended(b []byte) float64 {
	return math.Ldexp(float64(binary.BigEndian.Uint64(b[2:])), int(binary.BigEndian.Uint16(b))-16383-63)
}
