package audiofile

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
)

// Format tags of a WAV file.
const (
	wavInteger    = 1
	wavFloat      = 3
	wavMP2        = 0x50
	wavMP3        = 0x55
	wavExtensible = 0xFFFE
)

// inDS64 is the 32-bit size that points to the ds64 chunk of an RF64 file.
const inDS64 = math.MaxUint32

func openWAV(r *Reader, start int64) (decoder, error) {
	head := r.bytesAt(start, 8)
	var order binary.ByteOrder = binary.LittleEndian
	if hasAnyPrefix(head, "RIFX") {
		order = binary.BigEndian
	}
	end := start + 8 + int64(order.Uint32(head[4:]))
	var format, ds64, acid []byte
	var data *chunk
	for c := range r.chunks(start+12, order) {
		switch {
		case c.id == "ds64":
			ds64 = r.body(c, 16)
		case c.id == "acid":
			acid = r.body(c, acidSize)
		case c.id == "fmt " && format == nil:
			format = r.body(c, 40)
		case c.id == "data" && data == nil:
			if c.size == inDS64 && len(ds64) == 16 {
				end = start + 8 + int64(min(order.Uint64(ds64), 1<<60))
				c.size = int64(min(order.Uint64(ds64[8:]), 1<<60))
			}
			r.extendUnclosed(c, end, c.size == 0, order)
			data = c
		}
	}
	if len(format) < 16 {
		return nil, errors.New("the WAV file has no whole format chunk")
	}
	if data == nil {
		return nil, errors.New("the WAV file has no data chunk")
	}
	if err := r.setFormat(float64(order.Uint32(format[4:])), int(order.Uint16(format[2:]))); err != nil {
		return nil, err
	}
	d, err := openWAVData(r, start, format, data, order)
	r.Beats = acidBeats(acid, r.Format, order)
	return d, err
}

func openWAVData(r *Reader, start int64, format []byte, data *chunk, order binary.ByteOrder) (decoder, error) {
	tag := order.Uint16(format)
	extensible := tag == wavExtensible && len(format) >= 28
	if extensible {
		// The tag starts the subformat's GUID. Big-endian writers disagree on
		// whether that field is 16 or 32 bits wide.
		tag = order.Uint16(format[24:]) | order.Uint16(format[26:])
	}
	if tag == wavMP2 || tag == wavMP3 {
		return openMP3(r, data.offset, data.offset+data.size)
	}
	if tag != wavInteger && tag != wavFloat {
		if data.offset+data.size > r.source.Size() {
			r.warn(cutShort)
		}
		name := cmp.Or(wavEncodings[tag], fmt.Sprintf("format %#x", tag))
		return openForeign(r, start, container{name: "compressed WAV (" + name + ")", demuxer: "wav", sndfile: true})
	}
	size := (int(order.Uint16(format[14:])) + 7) / 8
	samples := sampleFormat{size: size, float: tag == wavFloat, unsigned: size == 1, bigEndian: order == binary.BigEndian}
	if stored := int(order.Uint16(format[12:])) / r.Channels; size == 3 && stored == 4 {
		samples.size = stored
		samples.lowThree = !extensible && !samples.bigEndian && r.holdsLowThree(data)
	}
	return newPCM(r, samples, data.offset, data.size)
}

var wavEncodings = map[uint16]string{0x02: "MS ADPCM", 0x06: "A-law", 0x07: "µ-law", 0x11: "IMA ADPCM", 0x31: "GSM"}

// holdsLowThree tells where 24 bits lie in four bytes, which a plain header does not say. Most
// programs use the upper three, and leave the lowest byte zero. ALSA's arecord uses the lower three,
// and fills the highest with zero or the sign.
func (r *Reader) holdsLowThree(data *chunk) bool {
	const probes = 256
	size := min(data.size, r.source.Size()-data.offset)
	stride := max(pcmPiece, size/probes/4*4)
	raw := make([]byte, pcmPiece)
	var lowest, middle byte // all the bits that those bytes have had
	for at := int64(0); at < size; at += stride {
		n, _ := r.source.ReadAt(raw[:min(pcmPiece, size-at)], data.offset+at)
		for sample := range slices.Chunk(raw[:n/4*4], 4) {
			if sign := byte(int8(sample[2]) >> 7); sample[3] != 0 && sample[3] != sign {
				return false
			}
			lowest |= sample[0]
			middle |= sample[1] | sample[2]
		}
	}
	// This is either a very quiet file or a loud one of 16 bits. The quiet reading can hurt nobody's ears.
	if lowest == 0 && middle != 0 {
		r.warn("the file does not say where its 24 bits lie; if it plays 48 dB too low, save it again as 24-bit WAV")
	}
	return lowest != 0
}

// The acid chunk, in which a loop says how many beats it has.
const (
	acidBeatsAt = 12
	acidTempoAt = 20
	acidSize    = 24
	acidOneShot = 1 // a flag in its first word
)

// acidBeats returns a loop's length in beats, or 0 for a file that is no loop.
func acidBeats(acid []byte, f Format, order binary.ByteOrder) int {
	if len(acid) < acidSize || order.Uint32(acid)&acidOneShot != 0 || f.Rate == 0 {
		return 0
	}
	const mostBeats = 1 << 20
	if beats := order.Uint32(acid[acidBeatsAt:]); beats > 0 {
		return int(min(beats, mostBeats))
	}
	// Some writers give only the tempo.
	tempo := float64(math.Float32frombits(order.Uint32(acid[acidTempoAt:])))
	beats := float64(f.Frames) / float64(f.Rate) * tempo / 60
	if beats > 0 && beats < mostBeats && math.Abs(beats-math.Round(beats)) < 0.02 {
		return int(math.Round(beats))
	}
	return 0
}
