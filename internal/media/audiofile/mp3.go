package audiofile

import (
	"errors"
	"io"
)

// mp3Reservoir is how many bytes before a packet its data may start, with
// room for the headers in between.
const mp3Reservoir = 2048

var errUnknownFormat = errors.New("not a WAV, AIFF, FLAC, MP3, M4A, Ogg or other audio file that Tutti knows")

// mp3Stream plays one stream of MPEG audio, of any layer. It knows where each packet
// starts, so it seeks exactly.
type mp3Stream struct {
	r       *Reader
	header  mp3Header // the first packet's, with the most channels that any has
	tag     mp3Tag
	packets []int64 // where each starts in the file
	*mp3Decoding
}

// mp3Decoding is what the streams of one file share.
type mp3Decoding struct {
	codec   mp3Codec
	stream  *mp3Stream // whose packets the codec has had
	decoded int        // the index of the packet that samples holds
	samples []float32
	raw     [mp3Longest]byte
}

// openMP3 reads the packets between two offsets.
func openMP3(r *Reader, start, end int64) (decoder, error) {
	streams := indexMP3(r, io.NewSectionReader(r.source, start, end-start), start)
	if len(streams) == 0 {
		return nil, errUnknownFormat
	}
	shared := &mp3Decoding{codec: newMP3Codec(r.warn)}
	var parts []*Reader
	for _, m := range streams {
		m.mp3Decoding = shared
		m.r = r.newPart(m)
		if err := m.r.setFormat(float64(m.header.rate), m.header.channels); err != nil {
			return nil, err
		}
		m.r.Frames = Frames(len(m.packets))*m.header.frames - m.tag.lead
		if len(m.packets) < m.tag.packets {
			r.warn(cutShort)
		} else {
			m.r.Frames -= m.tag.padding
		}
		parts = append(parts, m.r)
	}
	return r.join(parts), nil
}

func (m *mp3Stream) piece(at Frames) ([]float32, Frames) {
	at += m.tag.lead
	packet := int(at / m.header.frames)
	within := at % m.header.frames
	if m.stream != m || packet != m.decoded && packet != m.decoded+1 {
		m.rewindFor(packet)
	}
	for m.decoded < packet {
		m.decoded++
		n, _ := m.r.source.ReadAt(m.raw[:], m.packets[m.decoded])
		m.samples = nil
		if h, ok := parseMP3Header(m.raw[:n]); ok && h.size <= n {
			m.samples = m.codec.Decode(m.raw[:h.size])
		}
	}
	if len(m.samples) != int(m.header.frames)*m.r.Channels {
		return nil, m.header.frames - within
	}
	return m.samples[int(within)*m.r.Channels:], 0
}

// rewindFor has decoding start far enough before a packet for that one to come out right.
func (m *mp3Stream) rewindFor(packet int) {
	// Two packets fill the filter bank, and they need their reservoir.
	settle := max(0, packet-2)
	m.decoded = settle - 1
	for m.decoded >= 0 && m.packets[settle]-m.packets[m.decoded+1] < mp3Reservoir {
		m.decoded--
	}
	m.stream = m
	m.codec.Reset(m.header.rate, m.header.channels)
}
