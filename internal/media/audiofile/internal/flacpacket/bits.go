package flacpacket

import (
	"encoding/binary"
	"io"
	"math/bits"
	"slices"
)

const (
	readAhead = 8 << 10
	// largestPacket is more than eight channels of the longest block take uncompressed.
	largestPacket = 4 << 20
	// peekBits is how many of the bits that peek returns are valid, at the least.
	peekBits = 57
)

// bitReader reads one packet, whose length is known only once it has been decoded.
type bitReader struct {
	source io.ReaderAt
	offset int64  // of the packet
	data   []byte // from the offset on
	ended  bool   // the source has no more
	at     int    // in bits
}

func (b *bitReader) start(source io.ReaderAt, offset int64) {
	*b = bitReader{source: source, offset: offset, data: b.data[:0]}
}

// peek returns the next bits, at the top of a word.
func (b *bitReader) peek() uint64 {
	if i := b.at >> 3; i+8 <= len(b.data) {
		return binary.BigEndian.Uint64(b.data[i:]) << (b.at & 7)
	}
	return b.refill()
}

// refill is peek at the end of the data. Past the source's end come ones, which end a unary number.
func (b *bitReader) refill() uint64 {
	if !b.ended {
		have := len(b.data)
		b.data = slices.Grow(b.data, readAhead)
		n, _ := b.source.ReadAt(b.data[have:have+readAhead], b.offset+int64(have))
		b.data = b.data[:have+n]
		b.ended = n < readAhead || len(b.data) > largestPacket
	}
	word := [8]byte{0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF}
	copy(word[:], b.data[min(b.at>>3, len(b.data)):])
	return binary.BigEndian.Uint64(word[:]) << (b.at & 7)
}

// overrun reports whether more has been read than the source has.
func (b *bitReader) overrun() bool { return b.at > 8*len(b.data) }

func (b *bitReader) unsigned(width int) int {
	x := b.peek() >> (64 - width)
	b.at += width
	return int(x)
}

func (b *bitReader) signed(width int) int64 {
	if width == 0 {
		return 0
	}
	x := int64(b.peek()) >> (64 - width)
	b.at += width
	return x
}

// unary counts the zeros before the next one.
func (b *bitReader) unary() (count int) {
	for {
		zeros := bits.LeadingZeros64(b.peek())
		if zeros < peekBits {
			b.at += zeros + 1
			return count + zeros
		}
		b.at += peekBits
		count += peekBits
	}
}

// rice reads numbers whose high part is unary, and whose sign is their lowest bit.
func (b *bitReader) rice(into []int64, lowBits int) {
	for i := range into {
		word := b.peek()
		high := bits.LeadingZeros64(word)
		var low int
		if width := high + 1 + lowBits; width <= peekBits {
			low = int(word << (high + 1) >> (64 - lowBits))
			b.at += width
		} else {
			high = b.unary()
			low = b.unsigned(lowBits)
		}
		folded := int64(high)<<lowBits | int64(low)
		into[i] = folded>>1 ^ -(folded & 1)
	}
}

// checksum is a cyclic redundancy check of up to 16 bits, kept at the top of its word.
type checksum [256]uint16

var (
	headerChecksum = newChecksum(0x07 << 8)
	packetChecksum = newChecksum(0x8005)
)

func newChecksum(polynomial uint16) *checksum {
	var table checksum
	for i := range table {
		sum := uint16(i) << 8
		for range 8 {
			sum = sum<<1 ^ (sum>>15)*polynomial
		}
		table[i] = sum
	}
	return &table
}

// verify reports whether all that has been read, which ends in its own checksum, is intact.
func (b *bitReader) verify(table *checksum) bool {
	if b.overrun() {
		return false
	}
	var sum uint16
	for _, x := range b.data[:b.at>>3] {
		sum = sum<<8 ^ table[byte(sum>>8)^x]
	}
	return sum == 0
}
