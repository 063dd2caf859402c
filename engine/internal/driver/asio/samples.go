package asio

import (
	"encoding/binary"
	"fmt"
	"math"
)

// format is how a driver stores one channel's samples. All are little-endian.
type format struct {
	size int // of a sample, in bytes
	// bits is how many an integer uses, at its low end. It is 0 for floating point.
	bits int
}

// formats has each sample type, by the number that a driver gives it.
var formats = map[int32]format{
	16: {size: 2, bits: 16},
	17: {size: 3, bits: 24},
	18: {size: 4, bits: 32},
	19: {size: 4},
	20: {size: 8},
	24: {size: 4, bits: 16},
	25: {size: 4, bits: 18},
	26: {size: 4, bits: 20},
	27: {size: 4, bits: 24},
}

func formatOf(sampleType int32) (format, error) {
	f, known := formats[sampleType]
	if !known {
		return f, fmt.Errorf("its sample type (%d) is not one that Tutti plays: choose PCM in its control panel", sampleType)
	}
	return f, nil
}

var little = binary.LittleEndian

// decode fills samples from a driver's buffer. Audio thread.
func (f format) decode(samples []float32, data []byte) {
	// An integer is moved to the top of 32 bits. That gives it its sign, whatever the driver has
	// left in the bits above, and all sizes the same scale.
	const scale = 1.0 / (1 << 31)
	shift := 32 - f.bits
	for i := range samples {
		b := data[i*f.size:]
		switch {
		case f.size == 8:
			samples[i] = float32(math.Float64frombits(little.Uint64(b)))
		case f.bits == 0:
			samples[i] = math.Float32frombits(little.Uint32(b))
		case f.size == 2:
			samples[i] = float32(int32(little.Uint16(b))<<shift) * scale
		case f.size == 3:
			samples[i] = float32((int32(little.Uint16(b))|int32(b[2])<<16)<<shift) * scale
		default:
			samples[i] = float32(int32(little.Uint32(b))<<shift) * scale
		}
	}
}

// encode fills a driver's buffer. Integers clip at full scale, and never wrap. Audio thread.
func (f format) encode(data []byte, samples []float32) {
	full := math.Ldexp(1, f.bits-1)
	for i, x := range samples {
		b := data[i*f.size:]
		switch {
		case f.size == 8:
			little.PutUint64(b, math.Float64bits(float64(x)))
		case f.bits == 0:
			little.PutUint32(b, math.Float32bits(x))
		case f.size == 2:
			little.PutUint16(b, uint16(quantize(x, full)))
		case f.size == 3:
			n := quantize(x, full)
			little.PutUint16(b, uint16(n))
			b[2] = byte(n >> 16)
		default:
			little.PutUint32(b, uint32(quantize(x, full)))
		}
	}
}

func quantize(x float32, full float64) int32 {
	return int32(min(max(math.RoundToEven(float64(x)*full), -full), full-1))
}
