package audiofile

/*
// miniaudio, which malgo compiles into the program, holds a maintained MP3
// decoder that malgo has no Go binding for. It is private to miniaudio, so a test
// checks all that is assumed of it here.
int ma_dr_mp3dec_decode_frame(void *state, const void *packet, int size, void *samples, void *info);
*/
import "C"

import (
	"math"
	"unsafe"

	_ "github.com/gen2brain/malgo" // Links the decoder.

	"tutti/internal/media/audiofile/internal/native"
)

// mp3Codec decodes one packet of MPEG audio after another.
type mp3Codec interface {
	// Reset forgets all earlier packets. Those that follow have the rate, and are given the channels.
	Reset(rate, channels int)
	// Decode returns a packet's interleaved samples until the next call; none if it is damaged.
	Decode(packet []byte) []float32
}

// newMP3Codec prefers libmpg123, whose floats keep both a loud file's overs and a quiet one's detail.
func newMP3Codec(warn func(string)) mp3Codec {
	if codec := native.NewMPEG(); codec != nil {
		return codec
	}
	return &miniaudioMP3{warn: warn}
}

// miniaudioMP3 is the decoder that is always there. It gives 16 bits.
type miniaudioMP3 struct {
	warn     func(string)
	channels int
	samples  []float32
	memory   *miniaudioMemory
}

// miniaudioMemory is what C is shown, so it holds no pointers.
type miniaudioMemory struct {
	state [2048]uint64 // room for miniaudio's ma_dr_mp3dec, which takes 6,668 bytes
	info  [16]int32    // room for its frame info: five words, of which the second is the channels
	pcm   [2 * 1152]int16
}

func (c *miniaudioMP3) Reset(_, channels int) {
	if c.memory == nil {
		c.memory = &miniaudioMemory{}
	}
	clear(c.memory.state[:])
	c.channels = channels
}

func (c *miniaudioMP3) Decode(packet []byte) []float32 {
	m := c.memory
	frames := int(C.ma_dr_mp3dec_decode_frame(
		unsafe.Pointer(&m.state), unsafe.Pointer(&packet[0]), C.int(len(packet)),
		unsafe.Pointer(&m.pcm), unsafe.Pointer(&m.info))) //nolint:gocritic // It sees the checks that cgo writes.
	stored := int(m.info[1])
	c.samples = c.samples[:0]
	clipped := 0
	for i := range frames {
		for side := range c.channels {
			x := m.pcm[i*stored+min(side, stored-1)]
			if x == math.MaxInt16 || x == math.MinInt16 {
				clipped++
			}
			c.samples = append(c.samples, float32(x)/(1<<15))
		}
	}
	// Most loud masters touch full scale now and then, which nobody hears.
	if clipped > len(c.samples)/50 {
		c.warn("the file's peaks are clipped; install libmpg123, which decodes them whole")
	}
	return c.samples
}
