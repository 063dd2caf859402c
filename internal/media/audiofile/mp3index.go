package audiofile

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"io"
)

const (
	mp3Longest = 2881 // bytes in a packet, at most
	// mp3Search is how far into a file its first packet may lie.
	mp3Search = 64 << 10
	// mp3DecoderDelay is the delay of the filter bank, which the figures in a
	// LAME tag leave out.
	mp3DecoderDelay = 529
)

// mp3Header is what the four bytes that start a packet of MPEG audio say.
type mp3Header struct {
	size, rate, channels, layer int
	frames                      Frames
}

// mp3Bitrates is in kbit/s by layer, for MPEG-1 and then for the later versions.
var mp3Bitrates = [2][3][15]int{{
	{0, 32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448},
	{0, 32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384},
	{0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320},
}, {
	{0, 32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256},
	{0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160},
	{0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160},
}}

func parseMP3Header(b []byte) (h mp3Header, ok bool) {
	if len(b) < 4 || b[0] != 0xFF || b[1]&0xE0 != 0xE0 {
		return h, false
	}
	const (
		mpeg25   = 0
		reserved = 1
		mpeg1    = 3
	)
	version := b[1] >> 3 & 3
	h.layer = 4 - int(b[1]>>1&3)
	bitrate := b[2] >> 4
	rate := b[2] >> 2 & 3
	if version == reserved || h.layer == 4 || version == mpeg25 && h.layer != 3 || bitrate == 0 || bitrate == 15 || rate == 3 {
		return h, false
	}
	h.rate = [3]int{44100, 48000, 32000}[rate] / [4]int{4, 0, 2, 1}[version]
	h.channels = 2
	if mono := b[3]>>6 == 3; mono {
		h.channels = 1
	}
	kbps := mp3Bitrates[1][h.layer-1][bitrate]
	h.frames = [3]Frames{384, 1152, 576}[h.layer-1]
	if version == mpeg1 {
		kbps = mp3Bitrates[0][h.layer-1][bitrate]
		h.frames = [3]Frames{384, 1152, 1152}[h.layer-1]
	}
	slot := [3]int{4, 1, 1}[h.layer-1] // bytes
	padding := int(b[2] >> 1 & 1)
	h.size = (int(h.frames)*125*kbps/h.rate/slot + padding) * slot
	return h, true
}

// matches reports whether two packets can belong to one stream, in which mono and stereo may alternate.
func (h mp3Header) matches(other mp3Header) bool {
	return h.rate == other.rate && h.layer == other.layer
}

// mp3Run reports whether b starts with packets in a row, which noise does not do by chance,
// or with packets up to its very end.
func mp3Run(b []byte) bool {
	first, _ := parseMP3Header(b)
	needed := 3
	if first.layer != 3 {
		needed = 6 // Quiet PCM is full of bytes that look like these layers' headers.
	}
	for range needed {
		h, ok := parseMP3Header(b)
		if !ok || h.size > len(b) || !h.matches(first) {
			return false
		}
		b = b[h.size:]
		if len(b) == 0 || hasAnyPrefix(b, "TAG", "ID3", "APETAGEX") {
			break
		}
	}
	return true
}

// mp3Tag is what an encoder says of a stream, in a silent packet before it.
type mp3Tag struct {
	packets int // 0 if it is not given
	// lead and padding are the decoded frames before and after the music. Unless they are cut
	// off, no loop is seamless.
	lead, padding Frames
}

func parseMP3Tag(packet []byte, h mp3Header) (tag mp3Tag, ok bool) {
	// The tag follows the side information, which takes 9 to 32 bytes.
	front := packet[:min(len(packet), 42)]
	if h.layer != 3 || len(front) < 13 || front[7]|front[8]|front[9]|front[10] != 0 {
		return tag, false
	}
	at := max(bytes.Index(front, []byte("Xing")), bytes.Index(front, []byte("Info")))
	if at < 0 || len(packet) < at+12 {
		return tag, false
	}
	flags, rest := packet[at+7], packet[at+8:]
	if flags&1 != 0 {
		tag.packets = int(binary.BigEndian.Uint32(rest) & 0xFFFFFF)
	}
	for bit, size := range [4]int{4, 4, 100, 4} { // packets, bytes, seek table, quality
		if flags>>bit&1 != 0 {
			rest = rest[min(size, len(rest)):]
		}
	}
	if fromLAME := len(rest) >= 24 && rest[0] != 0; fromLAME {
		tag.lead = Frames(rest[21])<<4 + Frames(rest[22])>>4 + mp3DecoderDelay
		tag.padding = max(0, Frames(rest[22]&15)<<8+Frames(rest[23])-mp3DecoderDelay)
	}
	return tag, true
}

// usesReservoir reports whether a layer III packet's data starts in an earlier packet.
func usesReservoir(packet []byte) bool {
	if hasChecksum := packet[1]&1 == 0; hasChecksum {
		return packet[6] != 0
	}
	return packet[4] != 0
}

// mp3Index sorts a file's packets into streams.
type mp3Index struct {
	r       *Reader
	streams []*mp3Stream
	current *mp3Stream
	skipped int // bytes since the last packet that belong to none, and to no ID3 tag
}

// indexMP3 finds the streams in a section that starts at an offset of the file.
func indexMP3(r *Reader, section io.Reader, at int64) []*mp3Stream {
	x := mp3Index{r: r}
	in := bufio.NewReaderSize(section, 256<<10)
	for len(x.streams) <= mostParts && (x.current != nil || x.skipped < mp3Search) {
		ahead, _ := in.Peek(6*mp3Longest + 8)
		if len(ahead) == 0 {
			break
		}
		step := x.step(ahead, at)
		_, _ = in.Discard(step) // If the file ends first, the next peek finds that.
		at += int64(step)
	}
	return x.streams
}

// step takes what lies at an offset, and returns its size.
func (x *mp3Index) step(ahead []byte, at int64) int {
	h, ok := parseMP3Header(ahead)
	inStep := x.current != nil && x.skipped == 0 && h.matches(x.current.header)
	if ok && h.size <= len(ahead) && (inStep || mp3Run(ahead)) {
		x.add(ahead[:h.size], h, at)
		x.skipped = 0
		return h.size
	}
	if x.current != nil && x.skipped == 0 {
		const id3v1Size = 128
		if hasAnyPrefix(ahead, "TAG") {
			return id3v1Size
		}
		if size := id3v2Size(ahead); size > 0 {
			return int(size)
		}
	}
	x.skipped++
	return 1
}

func (x *mp3Index) add(packet []byte, h mp3Header, at int64) {
	tag, tagged := parseMP3Tag(packet, h)
	if tagged || x.current == nil || x.current.endsBefore(packet, h) {
		x.current = &mp3Stream{header: h, tag: tag}
		x.streams = append(x.streams, x.current)
	} else if x.skipped > 0 {
		x.r.warn("part of the file is damaged, and is skipped")
	}
	if !tagged {
		x.current.packets = append(x.current.packets, at)
		x.current.header.channels = max(x.current.header.channels, h.channels)
	}
}

// endsBefore reports whether a packet that has no tag is the first of another stream.
func (m *mp3Stream) endsBefore(packet []byte, h mp3Header) bool {
	complete := m.tag.packets > 0 && len(m.packets) == m.tag.packets
	return !h.matches(m.header) || complete && !usesReservoir(packet)
}
