package audiofile

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
)

// Format tags of a WAV file.
const (
	wavInteger    = 1
	wavFloat      = 3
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
	var format, ds64 []byte
	var data *chunk
	for c := range r.chunks(start+12, order) {
		switch {
		case c.id == "ds64":
			ds64 = r.body(c, 16)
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
	samples, err := wavSamples(format, order, r.Channels)
	if err != nil {
		return nil, err
	}
	return newPCM(r, samples, data.offset, data.size)
}

func wavSamples(format []byte, order binary.ByteOrder, channels int) (sampleFormat, error) {
	tag := order.Uint16(format)
	if tag == wavExtensible && len(format) >= 28 {
		// The tag starts the subformat's GUID. Big-endian writers disagree on
		// whether that field is 16 or 32 bits wide.
		tag = order.Uint16(format[24:]) | order.Uint16(format[26:])
	}
	if tag != wavInteger && tag != wavFloat {
		return sampleFormat{}, fmt.Errorf("the WAV file is compressed (format %#x); save it as PCM", tag)
	}
	size := (int(order.Uint16(format[14:])) + 7) / 8
	if container := int(order.Uint16(format[12:])) / channels; size == 3 && container == 4 {
		size = container
	}
	return sampleFormat{size, tag == wavFloat, size == 1, order == binary.BigEndian}, nil
}
