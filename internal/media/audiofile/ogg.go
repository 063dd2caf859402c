package audiofile

import "bytes"

// An Ogg page has a header, a table of its segments' sizes, and then those segments.
const (
	oggFlagsAt    = 5
	oggSegmentsAt = 26
	oggHeader     = 27

	oggFirstPage = 2 // of a stream; these two are flags
	oggLastPage  = 4
)

// oggLink is one of the streams of a file that follow each other, as in a recording of a
// broadcast, or files joined with cat. libsndfile would play only the first, so it gets each alone.
type oggLink struct {
	start, end int64
	// surround means that the channels are in Vorbis's order, which has the centre second.
	surround bool
}

// vorbisOrder says, for each number of channels, where Vorbis has those of a WAV file.
var vorbisOrder = map[int][]int{
	3: {0, 2, 1},
	5: {0, 2, 1, 3, 4},
	6: {0, 2, 1, 5, 3, 4},
	7: {0, 2, 1, 6, 5, 3, 4},
	8: {0, 2, 1, 7, 5, 6, 3, 4},
}

func (l oggLink) channelOrder(channels int) []int {
	if l.surround {
		return vorbisOrder[channels]
	}
	return nil
}

// oggLinks walks through a file's pages. The last link has all that follows it.
func (r *Reader) oggLinks(at int64) (links []oggLink) {
	size := r.source.Size()
	var flags byte
	page := make([]byte, 512)
	for at < size && len(links) <= mostParts {
		n, _ := r.source.ReadAt(page, at)
		if n < oggHeader {
			break
		}
		body := oggHeader + int(page[oggSegmentsAt])
		if !hasAnyPrefix(page, "OggS") || body > n {
			at += nextOggPage(page[:n])
			continue
		}
		// Streams that play side by side, such as a film's, all begin before any goes on.
		if page[oggFlagsAt]&oggFirstPage != 0 && flags&oggFirstPage == 0 {
			if len(links) > 0 {
				links[len(links)-1].end = at
			}
			links = append(links, oggLink{at, size, isSurround(page[body:n])})
		}
		flags = page[oggFlagsAt]
		at += int64(body)
		for _, segment := range page[oggHeader:body] {
			at += int64(segment)
		}
	}
	if len(links) <= mostParts && (at > size || flags&oggLastPage == 0) {
		r.warn("the file ends before its stream does; playing what is there")
	}
	return links
}

// nextOggPage returns how far to go on from bytes that start with no page.
func nextOggPage(b []byte) int64 {
	if i := bytes.Index(b[1:], []byte("OggS")); i >= 0 {
		return int64(1 + i)
	}
	return int64(len(b) - len("Ogg"))
}

// isSurround looks at a stream's first packet. Opus has Vorbis's order only in its mapping family 1.
func isSurround(packet []byte) bool {
	const familyAt = 18
	return hasAnyPrefix(packet, "\x01vorbis") || hasAnyPrefix(packet, "OpusHead") && len(packet) > familyAt && packet[familyAt] == 1
}
