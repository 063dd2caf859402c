package audiofile

import (
	"bufio"
	"bytes"
	"errors"
	"io"
)

const (
	mp3Longest = 1441 // bytes in a packet, at most
	// mp3Search is how far into a file its first packet may lie.
	mp3Search = 64 << 10
	// mp3Reservoir is how many bytes before a packet its data may start, with
	// room for the headers in between.
	mp3Reservoir = 2048
	// mp3DecoderDelay is the delay of the filter bank, which the padding in a
	// LAME tag leaves out.
	mp3DecoderDelay = 529
)

// mp3Header is what the four bytes that start a layer III packet say.
type mp3Header struct {
	size, rate, channels int
	frames               Frames
}

func parseMP3Header(b []byte) (h mp3Header, ok bool) {
	if len(b) < 4 || b[0] != 0xFF || b[1]&0xE6 != 0xE2 {
		return h, false
	}
	version := b[1] >> 3 & 3
	bitrate := b[2] >> 4
	rate := b[2] >> 2 & 3
	if version == 1 || bitrate == 0 || bitrate == 15 || rate == 3 {
		return h, false
	}
	kbps := [15]int{0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160}
	h = mp3Header{rate: [3]int{44100, 48000, 32000}[rate] / [4]int{4, 0, 2, 1}[version], channels: 2, frames: 576}
	if mpeg1 := version == 3; mpeg1 {
		kbps = [15]int{0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320}
		h.frames = 1152
	}
	if mono := b[3]>>6 == 3; mono {
		h.channels = 1
	}
	h.size = int(h.frames)*125*kbps[bitrate]/h.rate + int(b[2]>>1&1)
	return h, true
}

// mp3Run reports whether b starts with three packets in a row, which noise
// does not do by chance, or with packets up to its very end.
func mp3Run(b []byte) bool {
	for range 3 {
		h, ok := parseMP3Header(b)
		if !ok || h.size > len(b) {
			return false
		}
		b = b[h.size:]
		if len(b) == 0 {
			break
		}
	}
	return true
}

// mp3File indexes the packets of a file, so that it can seek exactly.
type mp3File struct {
	r       *Reader
	header  mp3Header
	packets []int64 // where each packet starts in the file
	lead    Frames  // decoded frames before the music starts
	codec   mp3Codec
	decoded int // the index of the packet that samples holds, or -1
	samples []float32
	raw     [mp3Longest]byte
}

func openMP3(r *Reader, start int64) (decoder, error) {
	m := &mp3File{r: r, decoded: -1}
	m.index(start)
	if len(m.packets) == 0 {
		return nil, errors.New("not a WAV, AIFF, FLAC or MP3 file")
	}
	if err := r.setFormat(float64(m.header.rate), m.header.channels); err != nil {
		return nil, err
	}
	r.Frames = Frames(len(m.packets)) * m.header.frames
	m.readGaplessTag()
	return m, nil
}

func (m *mp3File) index(at int64) {
	in := bufio.NewReaderSize(io.NewSectionReader(m.r.source, at, m.r.source.Size()-at), 256<<10)
	for skipped := 0; len(m.packets) > 0 || skipped < mp3Search; {
		ahead, _ := in.Peek(3*mp3Longest + 4)
		if len(ahead) == 0 {
			return
		}
		step := 1
		h, ok := parseMP3Header(ahead)
		if len(m.packets) == 0 {
			m.header = h
		}
		inStep := len(m.packets) > 0 && skipped == 0
		if ok && h.rate == m.header.rate && h.size <= len(ahead) && (inStep || mp3Run(ahead)) {
			if len(m.packets) > 0 && skipped > 0 {
				m.r.warn("part of the file is damaged, and is skipped")
			}
			m.packets = append(m.packets, at)
			step = h.size
			skipped = 0
		} else {
			skipped++
		}
		_, _ = in.Discard(step) // It was peeked, so it is there.
		at += int64(step)
	}
}

// readGaplessTag drops the silent packet that holds a Xing tag, and the
// padding that the tag's LAME part gives. Without that no loop is seamless.
func (m *mp3File) readGaplessTag() {
	first := m.r.bytesAt(m.packets[0], m.header.size)
	afterSideInfo := first[:min(len(first), 42)]
	at := max(bytes.Index(afterSideInfo, []byte("Xing")), bytes.Index(afterSideInfo, []byte("Info")))
	if at < 0 || len(first) < at+12 {
		return
	}
	m.packets = m.packets[1:]
	m.r.Frames -= m.header.frames
	flags, tag := first[at+7], first[at+8:]
	whole := flags&1 == 0 || int(tag[1])<<16|int(tag[2])<<8|int(tag[3]) <= len(m.packets)
	if !whole {
		m.r.warn("the file is shorter than its header says; playing what is there")
	}
	for bit, size := range [4]int{4, 4, 100, 4} { // packets, bytes, seek table, quality
		if flags>>bit&1 != 0 {
			tag = tag[min(size, len(tag)):]
		}
	}
	if len(tag) < 24 || tag[0] == 0 {
		return
	}
	m.lead = Frames(tag[21])<<4 + Frames(tag[22])>>4 + mp3DecoderDelay
	m.r.Frames -= m.lead
	if whole {
		padding := Frames(tag[22]&15)<<8 + Frames(tag[23])
		m.r.Frames -= max(0, padding-mp3DecoderDelay)
	}
}

func (m *mp3File) piece(at Frames) ([]float32, Frames) {
	at += m.lead
	packet := int(at / m.header.frames)
	within := at % m.header.frames
	if packet != m.decoded && packet != m.decoded+1 {
		// Two packets fill the filter bank, and they need their reservoir.
		settle := max(0, packet-2)
		m.decoded = settle - 1
		for m.decoded >= 0 && m.packets[settle]-m.packets[m.decoded+1] < mp3Reservoir {
			m.decoded--
		}
		m.codec.reset()
	}
	for m.decoded < packet {
		m.decoded++
		n, _ := m.r.source.ReadAt(m.raw[:], m.packets[m.decoded])
		m.samples = m.samples[:0]
		if h, ok := parseMP3Header(m.raw[:n]); ok && h.size <= n {
			m.samples = m.codec.decode(m.samples, m.raw[:h.size], m.r.Channels)
		}
	}
	if len(m.samples) != int(m.header.frames)*m.r.Channels {
		return nil, m.header.frames - within
	}
	return m.samples[int(within)*m.r.Channels:], 0
}
