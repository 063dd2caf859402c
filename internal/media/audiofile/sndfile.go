package audiofile

import (
	"cmp"
	"context"
	"encoding/binary"
	"io"
	"math"
	"slices"

	"tutti/internal/dsp"
	"tutti/internal/media/audiofile/internal/cache"
	"tutti/internal/media/audiofile/internal/native"
)

// soundPiece is how many frames libsndfile is asked for at once.
const soundPiece = 2048

// sound decodes with libsndfile.
type sound struct {
	*native.Sound
	order []int // which of the decoder's channels each one is; nil if they are in order
	// samples were decoded last, and start at the frame first. A reader that comes back for the
	// rest of them causes no seek, which a compressed stream would not do exactly.
	samples []float32
	first   Frames
}

// openSounds has libsndfile open each link of a file. It returns nil unless all can be read.
func (r *Reader) openSounds(links []oggLink) (whole *Reader, seekable bool) {
	var opened []*native.Sound
	var parts []*Reader
	whole = r.newPart(nil)
	whole.release = func() {
		for _, s := range opened {
			s.Close()
		}
	}
	seekable = true
	for _, link := range links {
		s := native.OpenSound(io.NewSectionReader(r.source, link.start, link.end-link.start))
		if s != nil {
			opened = append(opened, s)
		}
		part := r.newPart(nil)
		const lengthUnknown = 1 << 40
		if s == nil || s.Frames <= 0 || s.Frames >= lengthUnknown || part.setFormat(float64(s.Rate), s.Channels) != nil {
			whole.release()
			return nil, false
		}
		part.Frames = Frames(s.Frames)
		part.decoder = &sound{Sound: s, order: link.channelOrder(s.Channels), samples: make([]float32, 0, soundPiece*s.Channels)}
		parts = append(parts, part)
		seekable = seekable && s.Seekable
	}
	whole.decoder = whole.join(parts)
	return whole, seekable
}

func (s *sound) piece(at Frames) ([]float32, Frames) {
	if within := int(at-s.first) * s.Channels; within >= 0 && within < len(s.samples) {
		return s.samples[within:], 0
	}
	s.samples = s.ReadAt(s.samples[:cap(s.samples)], int64(at))
	s.first = at
	if s.order != nil {
		for frame := range slices.Chunk(s.samples, s.Channels) {
			var decoded [8]float32
			copy(decoded[:], frame)
			for c, from := range s.order {
				frame[c] = decoded[from]
			}
		}
	}
	return s.samples, soundPiece
}

// decodeAll writes a reader's audio to the cache, from its beginning to its end.
func (r *Reader) decodeAll(ctx context.Context, w *cache.Writer) (warning string, err error) {
	w.Begin(int(r.Rate), r.Channels)
	planes := dsp.NewPorts(r.Channels, soundPiece)
	raw := make([]byte, 0, soundPiece*r.Channels*cache.SampleSize)
	for at := Frames(0); at < r.Frames && err == nil; at += soundPiece {
		r.Read(planes, at)
		raw = raw[:0]
		for i := range min(soundPiece, r.Frames-at) {
			for _, plane := range planes {
				raw = binary.LittleEndian.AppendUint32(raw, math.Float32bits(plane[i]))
			}
		}
		_, err = w.Write(raw)
		err = cmp.Or(err, ctx.Err())
	}
	return r.Warning(), err
}
