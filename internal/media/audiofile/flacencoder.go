package audiofile

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

// flacEncoder turns blocks into FLAC frames, with the format's fixed predictors and Rice codes.
type flacEncoder struct {
	bytes []byte
	// pending holds the bits that do not fill a byte yet, in its lowest count bits.
	pending uint64
	count   int

	side, residual [flacBlock]int32
}

// put appends the low bits of a value, up to 32 of them.
func (e *flacEncoder) put(value uint32, width int) {
	e.pending = e.pending<<width | uint64(value)&(1<<width-1)
	for e.count += width; e.count >= 8; e.count -= 8 {
		e.bytes = append(e.bytes, byte(e.pending>>(e.count-8)))
	}
}

// frame appends one. The code of the rate is negative if there is none, and right is nil for mono.
func (e *flacEncoder) frame(number uint64, rateCode int, left, right []int32) {
	const (
		sync        = 0xFFF8
		sizeFollows = 7
		bits24      = 6

		mono      = 0
		leftRight = 1
		leftSide  = 8
	)
	start := len(e.bytes)
	channels, secondDepth := uint32(mono), flacDepth
	if right != nil {
		side := e.side[:len(left)]
		for i := range side {
			side[i] = left[i] - right[i]
		}
		channels = leftRight
		if roughness(side) < roughness(right) {
			channels = leftSide
			right, secondDepth = side, flacDepth+1
		}
	}
	e.put(sync, 16)
	e.put(sizeFollows, 4)
	e.put(uint32(max(0, rateCode)), 4)
	e.put(channels, 4)
	e.put(bits24<<1, 4)
	e.putNumber(number)
	e.put(uint32(len(left)-1), 16)
	e.bytes = append(e.bytes, byte(flacCRC8.sum(e.bytes[start:])>>8))
	e.subframe(left, flacDepth)
	if right != nil {
		e.subframe(right, secondDepth)
	}
	e.put(0, (8-e.count)%8)
	e.bytes = binary.BigEndian.AppendUint16(e.bytes, flacCRC16.sum(e.bytes[start:]))
}

// putNumber codes a frame's number as UTF-8 codes a character, but with no upper limit.
func (e *flacEncoder) putNumber(number uint64) {
	if number < 0x80 {
		e.put(uint32(number), 8)
		return
	}
	following := (bits.Len64(number) - 2) / 5
	e.put(0xFF80>>following|uint32(number>>(6*following)), 8)
	for i := following - 1; i >= 0; i-- {
		e.put(0x80|uint32(number>>(6*i))&0x3F, 8)
	}
}

// roughness sums the steps from each sample to the next.
func roughness(samples []int32) (sum uint64) {
	for i := 1; i < len(samples); i++ {
		sum += uint64(folded(samples[i] - samples[i-1]))
	}
	return sum
}

// folded maps 0, -1, 1, -2 and so on to 0, 1, 2, 3.
func folded(x int32) uint32 { return uint32(x<<1 ^ x>>31) }

func sumOf(residual []int32) (sum uint64) {
	for _, x := range residual {
		sum += uint64(folded(x))
	}
	return sum
}

func (e *flacEncoder) subframe(samples []int32, depth int) {
	const (
		constant     = 0
		fixed        = 8
		highestOrder = 4
	)
	if !slices.ContainsFunc(samples, func(x int32) bool { return x != samples[0] }) {
		e.put(constant<<1, 8)
		e.put(uint32(samples[0]), depth)
		return
	}
	// The fixed predictor of order n leaves the nth differences. They are taken while they shrink.
	residual, order := e.residual[:copy(e.residual[:], samples)], 0
	for order < min(highestOrder, len(samples)-1) && roughness(residual[order:]) < sumOf(residual[order+1:]) {
		for i := len(residual) - 1; i > order; i-- {
			residual[i] -= residual[i-1]
		}
		order++
	}
	e.put(uint32(fixed+order)<<1, 8)
	for _, x := range samples[:order] {
		e.put(uint32(x), depth)
	}
	const wideParameters = 1
	splits := 0 // The block is cut in two this many times, and each part gets a code that fits it.
	if len(samples) == flacBlock {
		splits = 3
	}
	e.put(wideParameters, 2)
	e.put(uint32(splits), 4)
	length := len(samples) >> splits
	for from := 0; from < len(samples); from += length {
		e.putRice(residual[max(from, order) : from+length])
	}
}

func (e *flacEncoder) putRice(residual []int32) {
	mean := sumOf(residual) / uint64(len(residual))
	width := max(0, bits.Len64(mean)-1)
	e.put(uint32(width), 5)
	for _, x := range residual {
		code := folded(x)
		zeros := int(code >> width)
		for ; zeros > 31; zeros -= 32 {
			e.put(0, 32)
		}
		e.put(1, zeros+1)
		e.put(code, width)
	}
}

// flacCRC is the table of a checksum of up to 16 bits, which stands in the high ones.
type flacCRC [256]uint16

var flacCRC8, flacCRC16 = newFLACCRC(0x07 << 8), newFLACCRC(0x8005)

func newFLACCRC(polynomial uint16) *flacCRC {
	table := &flacCRC{}
	for i := range table {
		sum := uint16(i) << 8
		for range 8 {
			sum = sum<<1 ^ polynomial*(sum>>15)
		}
		table[i] = sum
	}
	return table
}

func (table *flacCRC) sum(data []byte) (sum uint16) {
	for _, b := range data {
		sum = sum<<8 ^ table[byte(sum>>8)^b]
	}
	return sum
}
