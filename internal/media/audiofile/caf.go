package audiofile

import (
	"encoding/binary"
	"math"

	"tutti/internal/media/audiofile/internal/ffmpeg"
)

// examineCAF finds the encoding of a CAF file and, for AAC, the delay and length in its packet table.
func (r *Reader) examineCAF(c *container, start int64) {
	const fileHeader, chunkHeader = 8, 12
	order := binary.BigEndian
	var rate float64
	var encoding string
	at := start + fileHeader
	for range mostChunks {
		h := r.bytesAt(at, chunkHeader+20)
		if len(h) < chunkHeader+20 {
			break
		}
		size, body := int64(order.Uint64(h[4:])), h[chunkHeader:]
		if size < 0 { // The audio runs to the file's end.
			break
		}
		if size > r.source.Size()-at-chunkHeader {
			r.warn(cutShort)
			break
		}
		switch id := string(h[:4]); {
		case id == "desc":
			rate = math.Float64frombits(order.Uint64(body))
			encoding = string(body[8:12])
		case id == "pakt" && encoding == "aac " && rate >= lowestRate:
			c.length = float64(order.Uint64(body[8:])) / rate
			c.lead = Frames(order.Uint32(body[16:]))
		}
		at += chunkHeader + size
	}
	// libsndfile leaves ALAC's channels in Apple's order, which has the centre first.
	if encoding == "alac" && r.origin.file != nil && ffmpeg.Installed() {
		c.sndfile = false
	}
}
