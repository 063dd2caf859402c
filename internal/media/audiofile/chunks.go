package audiofile

import (
	"encoding/binary"
	"iter"
)

// mostChunks ends the walk through a file of nothing but empty chunks.
const mostChunks = 4096

// chunk is one part of a RIFF or IFF file.
type chunk struct {
	id           string
	offset, size int64 // of its body
}

// chunks walks from an offset until the file ends, or what follows is no chunk. The
// caller may correct a chunk's size, and the walk goes on from the corrected end.
func (r *Reader) chunks(at int64, order binary.ByteOrder) iter.Seq[*chunk] {
	return func(yield func(*chunk) bool) {
		for range mostChunks {
			if !r.chunkAt(at) {
				return
			}
			h := r.bytesAt(at, 8)
			c := chunk{string(h[:4]), at + 8, int64(order.Uint32(h[4:]))}
			if !yield(&c) {
				return
			}
			at = c.offset + c.size
			// An odd chunk is padded, but some writers forget.
			if c.size%2 == 1 && !r.chunkAt(at) {
				at++
			}
		}
	}
}

// chunkAt reports whether a chunk's name stands at the offset.
func (r *Reader) chunkAt(offset int64) bool {
	h := r.bytesAt(offset, 8)
	if len(h) < 8 {
		return false
	}
	for _, c := range h[:4] {
		if c < ' ' || c > '~' {
			return false
		}
	}
	return h[0] != ' '
}

// body returns the first bytes of a chunk, up to limit.
func (r *Reader) body(c *chunk, limit int) []byte {
	return r.bytesAt(c.offset, int(min(c.size, int64(limit))))
}

// extendUnclosed extends an audio chunk whose writer died before it wrote the size.
// That is so if neither the file's end nor another chunk follows the audio,
// unless the container's own size shows that what follows is foreign.
func (r *Reader) extendUnclosed(c *chunk, containerEnd int64, empty bool, order binary.ByteOrder) {
	end, size := c.offset+c.size, r.source.Size()
	if end+1 >= size {
		return
	}
	for next := range r.chunks(end+c.size%2, order) {
		if next.offset+next.size <= size {
			return
		}
		break
	}
	if r.chunkAt(end) && c.size%2 == 1 || !empty && (containerEnd > end+1 || hasAnyPrefix(r.bytesAt(end+c.size%2, 8), "TAG", "ID3", "APETAGEX")) {
		return
	}
	r.warn("the file was not closed properly; playing all that it holds")
	c.size = size - c.offset
}
