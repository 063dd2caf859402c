package audiofile

import (
	"encoding/binary"
	"errors"
	"io"

	"tutti/internal/media/audiofile/internal/flacpacket"
)

const (
	// flacNear is how many bytes are quicker to decode than to search.
	flacNear = 32 << 10
	// flacLongest is the most frames that a packet can hold.
	flacLongest = 1 << 16
	// flacProbes is at how many places a file is checked for a change of format when it opens.
	flacProbes = 16
)

// flacPacket is one of FLAC's "frames", and where it lies.
type flacPacket struct {
	flacpacket.Header
	offset int64
}

func (p flacPacket) next() int64 { return p.offset + p.Size }

// continuedBy reports whether a later packet may belong to the same stream. A change of depth
// does not matter, since each packet is scaled by its own.
func (p flacPacket) continuedBy(later flacPacket) bool {
	return later.offset == p.offset || later.Rate == p.Rate && later.Channels == p.Channels && later.Number > p.Number
}

// flacScanner finds packets by their checksums, which needs no seek table and leads past damage.
type flacScanner struct {
	source  *io.SectionReader
	decoder flacpacket.Decoder
	window  [1024]byte
}

// find decodes the first sound packet that starts between two offsets.
func (s *flacScanner) find(from, to int64) (flacPacket, bool) {
	for ; from < to; from += int64(len(s.window)) - 1 {
		n, _ := s.source.ReadAt(s.window[:], from)
		for i := range min(int64(n-1), to-from) {
			if s.window[i] != 0xFF || s.window[i+1]&0xFE != 0xF8 {
				continue
			}
			if header, ok := s.decoder.Decode(s.source, from+i); ok {
				return flacPacket{header, from + i}, true
			}
		}
	}
	return flacPacket{}, false
}

// last returns the file's last sound packet, given its first.
func (s *flacScanner) last(first flacPacket) flacPacket {
	size, last := s.source.Size(), first
	for back := int64(flacNear); ; back *= 4 {
		from := max(first.next(), size-back)
		for p, ok := s.find(from, size); ok; p, ok = s.find(p.next(), size) {
			last = p
		}
		if last != first || from == first.next() {
			return last
		}
	}
}

// uniform reports whether probes between two packets all find the same stream.
func (s *flacScanner) uniform(first, last flacPacket) bool {
	before := first
	for i := range int64(flacProbes) {
		p, ok := s.find(max(before.next(), first.offset+(last.offset-first.offset)*i/flacProbes), last.offset)
		if !ok {
			break
		}
		if !before.continuedBy(p) {
			return false
		}
		before = p
	}
	return before.continuedBy(last)
}

// split reads a whole file that is several joined, or that changes its format, to find its streams.
func (s *flacScanner) split(first flacPacket) []*flacStream {
	size := s.source.Size()
	streams := []*flacStream{s.newStream(first)}
	for p, ok := s.find(first.next(), size); ok && len(streams) <= mostParts; p, ok = s.find(p.next(), size) {
		if current := streams[len(streams)-1]; current.tail.continuedBy(p) {
			current.tail = p
		} else {
			streams = append(streams, s.newStream(p))
		}
	}
	return streams
}

func (s *flacScanner) newStream(head flacPacket) *flacStream {
	f := &flacStream{scanner: s, head: head, tail: head, origin: head.Number, next: head.offset, unit: Frames(head.Frames)}
	// Early encoders counted frames without saying so.
	second, ok := s.find(head.next(), head.next()+1)
	if head.CountsFrames || ok && second.Number == head.Number+int64(head.Frames) {
		f.unit = 1
	}
	return f
}

func openFLAC(r *Reader, start int64) (decoder, error) {
	info := r.bytesAt(start+8, 18)
	if len(info) < 18 {
		return nil, errors.New("the FLAC file ends within its header")
	}
	packed := binary.BigEndian.Uint64(info[10:])
	stated := Frames(packed & (1<<36 - 1))
	s := &flacScanner{source: r.source}
	s.decoder.Rate = int(packed >> 44)
	s.decoder.Bits = int(packed>>36&31) + 1
	return openFLACPackets(r, s, r.skipFLACMetadata(start+4), stated)
}

// isBareFLAC reports whether a file starts with a packet, as one that was cut from a stream does.
func (r *Reader) isBareFLAC(start int64) bool {
	_, found := (&flacScanner{source: r.source}).find(start, start+1)
	return found
}

// openFLACPackets reads the packets from an offset on. The stated length may be 0, for none.
func openFLACPackets(r *Reader, s *flacScanner, audio int64, stated Frames) (decoder, error) {
	first, ok := s.find(audio, r.source.Size())
	if !ok {
		return nil, errNoAudio
	}
	whole := s.newStream(first)
	whole.tail = s.last(first)
	if first.offset > audio && stated > 0 {
		whole.origin = 0 // The first packets are damaged, and silence keeps their time.
	}
	streams := []*flacStream{whole}
	if stated > 0 && whole.length() > stated || !s.uniform(first, whole.tail) {
		streams = s.split(first)
	}
	var parts []*Reader
	var total Frames
	for _, f := range streams {
		f.r = r.newPart(f)
		if err := f.r.setFormat(float64(f.head.Rate), f.head.Channels); err != nil {
			return nil, err
		}
		f.r.Frames = f.length()
		total += f.r.Frames
		parts = append(parts, f.r)
	}
	if stated > total {
		r.warn(cutShort)
	}
	return r.join(parts), nil
}

func (r *Reader) skipFLACMetadata(at int64) int64 {
	for range mostChunks {
		h := r.bytesAt(at, 4)
		if len(h) < 4 {
			break
		}
		at += 4 + int64(binary.BigEndian.Uint32(h)&0xFFFFFF)
		if isLast := h[0]&0x80 != 0; isLast {
			break
		}
	}
	return at
}

// flacStream plays a run of packets that have one format and rising numbers. It seeks by bisection.
type flacStream struct {
	r          *Reader
	scanner    *flacScanner
	head, tail flacPacket // the first and the last
	origin     int64      // the number that stands for frame 0
	unit       Frames     // how many frames one step of the numbers is

	// The packet that was decoded last.
	first, end Frames
	next       int64 // offset after it
	samples    []float32
}

func (f *flacStream) startOf(p flacPacket) Frames { return Frames(p.Number-f.origin) * f.unit }

func (f *flacStream) length() Frames { return f.startOf(f.tail) + Frames(f.tail.Frames) }

func (f *flacStream) piece(at Frames) ([]float32, Frames) {
	if at < f.first || at >= f.end+flacLongest {
		f.seek(at)
	}
	for at >= f.end {
		p, ok := f.scanner.find(f.next, f.tail.next())
		if !ok {
			return nil, f.r.Frames - at
		}
		f.next = p.next()
		// The probes miss a change that is over again before the next of them.
		if p.Rate != f.head.Rate || p.Channels != f.head.Channels {
			f.r.warn("the file changes its sample rate or its channels for a moment, which plays as silence")
			continue
		}
		f.samples = f.scanner.decoder.Samples(f.samples, p.Header)
		f.first = f.startOf(p)
		f.end = f.first + Frames(p.Frames)
	}
	if at < f.first {
		return nil, f.first - at
	}
	return f.samples[int(at-f.first)*f.r.Channels:], 0
}

// seek leaves f.next a little before the packet that holds a frame.
func (f *flacStream) seek(at Frames) {
	low, high := f.head.offset, f.tail.next()
	for high-low > flacNear {
		middle := (low + high) / 2
		if p, ok := f.scanner.find(middle, high); ok && f.startOf(p) <= at {
			low = middle
		} else {
			high = middle
		}
	}
	f.first = 0
	f.end = 0
	f.next = low
}
