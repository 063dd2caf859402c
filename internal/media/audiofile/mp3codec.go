package audiofile

/*
// miniaudio, which malgo compiles into the program, holds a maintained MP3
// decoder that malgo has no Go binding for. It is private to miniaudio, so a test
// checks all that is assumed of it here.
int ma_dr_mp3dec_decode_frame(void *state, const void *packet, int size, void *samples, void *info);
*/
import "C"

import (
	"unsafe"

	_ "github.com/gen2brain/malgo" // Links the decoder.
)

// mp3Codec decodes one packet after another. The zero value is ready.
type mp3Codec struct {
	state [2048]uint64 // room for miniaudio's ma_dr_mp3dec, which takes 6,668 bytes
	info  [16]int32    // room for its frame info: five words, of which the second is the channels
	pcm   [2 * 1152]int16
}

func (c *mp3Codec) reset() { c.state = [len(c.state)]uint64{} }

// decode appends a packet's interleaved samples to dst; none if it is damaged.
func (c *mp3Codec) decode(dst []float32, packet []byte, channels int) []float32 {
	frames := int(C.ma_dr_mp3dec_decode_frame(
		unsafe.Pointer(&c.state), unsafe.Pointer(&packet[0]), C.int(len(packet)),
		unsafe.Pointer(&c.pcm), unsafe.Pointer(&c.info))) //nolint:gocritic // It sees the checks that cgo writes.
	stored := int(c.info[1])
	for i := range frames {
		for side := range channels {
			dst = append(dst, float32(c.pcm[i*stored+min(side, stored-1)])/(1<<15))
		}
	}
	return dst
}
