// Package flacpacket decodes one packet (a "frame") of FLAC, as RFC 9639 describes it.
//
// It is written here because the Go decoder, libsndfile and ffmpeg before version 6 all lack
// the 33 bits that 32-bit stereo needs. Once its buffers have grown it allocates nothing.
package flacpacket

import (
	"io"
	"math/bits"
	"slices"
)

// Header describes a packet.
type Header struct {
	Rate, Channels, Bits int
	Frames               int
	// Number is that of the packet's first frame if CountsFrames, and otherwise the packet's own.
	Number       int64
	CountsFrames bool
	// Size is in bytes.
	Size int64
}

// Decoder decodes packets in any order.
type Decoder struct {
	// Rate and Bits are the stream's, for packets that leave them out.
	Rate, Bits int

	in       bitReader
	channels [8][]int64
}

// The channel codes after those for one to eight independent channels.
const (
	leftAndSide = 8 + iota
	sideAndRight
	midAndSide
)

// Decode reads a packet, if one with the right checksums is at the offset.
func (d *Decoder) Decode(source io.ReaderAt, offset int64) (h Header, ok bool) {
	d.in.start(source, offset)
	h, layout, ok := d.header()
	if !ok {
		return h, false
	}
	for c := range h.Channels {
		width := h.Bits
		if isSide := layout == sideAndRight && c == 0 || (layout == leftAndSide || layout == midAndSide) && c == 1; isSide {
			width++
		}
		d.channels[c] = slices.Grow(d.channels[c][:0], h.Frames)[:h.Frames]
		if !d.subframe(d.channels[c], width) {
			return h, false
		}
	}
	d.in.unsigned(-d.in.at&7 + 16) // Padding to a byte, and the checksum.
	if !d.in.verify(packetChecksum) {
		return h, false
	}
	if layout >= leftAndSide {
		restoreStereo(layout, d.channels[0], d.channels[1])
	}
	h.Size = int64(d.in.at >> 3)
	return h, true
}

// Samples interleaves the packet that Decode has just returned, in the memory of dst.
func (d *Decoder) Samples(dst []float32, h Header) []float32 {
	dst = slices.Grow(dst[:0], h.Frames*h.Channels)[:h.Frames*h.Channels]
	scale := 1 / float32(int64(1)<<(h.Bits-1))
	for c, channel := range d.channels[:h.Channels] {
		for i, x := range channel {
			dst[i*h.Channels+c] = float32(x) * scale
		}
	}
	return dst
}

func (d *Decoder) header() (h Header, layout int, ok bool) {
	const sync = 0xFFF8 >> 1
	in := &d.in
	if in.unsigned(15) != sync {
		return h, 0, false
	}
	h.CountsFrames = in.unsigned(1) == 1
	sizeCode := in.unsigned(4)
	rateCode := in.unsigned(4)
	layout = in.unsigned(4)
	h.Bits = [8]int{d.Bits, 8, 12, 0, 16, 20, 24, 32}[in.unsigned(3)]
	reserved := in.unsigned(1)
	h.Number = d.number()
	h.Frames = d.blockSize(sizeCode)
	h.Rate = d.rate(rateCode)
	h.Channels = layout + 1
	if layout >= leftAndSide {
		h.Channels = 2
	}
	in.unsigned(8) // The checksum.
	valid := reserved == 0 && layout <= midAndSide && h.Bits > 0 && h.Frames > 0 && h.Rate > 0
	return h, layout, valid && in.verify(headerChecksum)
}

// number reads up to 36 bits that are coded as UTF-8 codes a character.
func (d *Decoder) number() int64 {
	first := uint8(d.in.unsigned(8))
	length := bits.LeadingZeros8(^first)
	n := int64(first & (0x7F >> length))
	for range length - 1 {
		n = n<<6 | int64(d.in.unsigned(8)&0x3F)
	}
	return n
}

func (d *Decoder) blockSize(code int) int {
	switch code {
	case 0:
		return 0
	case 1:
		return 192
	case 2, 3, 4, 5:
		return 144 << code
	case 6:
		return d.in.unsigned(8) + 1
	case 7:
		return d.in.unsigned(16) + 1
	}
	return 1 << code
}

func (d *Decoder) rate(code int) int {
	switch code {
	case 12:
		return d.in.unsigned(8) * 1000
	case 13:
		return d.in.unsigned(16)
	case 14:
		return d.in.unsigned(16) * 10
	}
	return [16]int{d.Rate, 88200, 176400, 192000, 8000, 16000, 22050, 24000, 32000, 44100, 48000, 96000}[code]
}

func restoreStereo(layout int, left, right []int64) {
	for i, first := range left {
		second := right[i]
		switch layout {
		case leftAndSide:
			right[i] = first - second
		case sideAndRight:
			left[i] = first + second
		case midAndSide:
			sum := first<<1 | second&1
			left[i] = (sum + second) >> 1
			right[i] = (sum - second) >> 1
		}
	}
}
