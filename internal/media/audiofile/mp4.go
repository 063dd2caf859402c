package audiofile

import (
	"bytes"
	"encoding/binary"
	"iter"
	"math"
	"strconv"
	"strings"
)

// An AAC encoder puts a delay before the music, and pads its end to a whole packet. ffmpeg cuts off
// the delay, but not the padding, so an MP4 file's true length is read here.

// boxes walks through the boxes within another.
func (r *Reader) boxes(in chunk) iter.Seq[chunk] {
	return func(yield func(chunk) bool) {
		at, end := in.offset, in.offset+in.size
		for range mostChunks {
			h := r.bytesAt(at, 16)
			if at+8 > end || len(h) < 8 {
				return
			}
			size, header := int64(binary.BigEndian.Uint32(h)), int64(8)
			if isLarge := size == 1 && len(h) == 16; isLarge {
				size, header = int64(binary.BigEndian.Uint64(h[8:])), 16
			} else if isLast := size == 0; isLast {
				size = end - at
			}
			if size < header || size > end-at || !yield(chunk{string(h[4:8]), at + header, size - header}) {
				return
			}
			at += size
		}
	}
}

// box follows a path of names into a box. If one is missing, the result is empty.
func (r *Reader) box(in chunk, path ...string) chunk {
	if len(path) == 0 {
		return in
	}
	for b := range r.boxes(in) {
		if b.id == path[0] {
			return r.box(b, path[1:]...)
		}
	}
	return chunk{}
}

// mp4Clock reads the header of a movie or a track, and returns its ticks in a second.
func (r *Reader) mp4Clock(header chunk) float64 {
	b, order := r.body(&header, 32), binary.BigEndian
	switch {
	case len(b) >= 32 && b[0] == 1:
		return float64(order.Uint32(b[20:]))
	case len(b) >= 20:
		return float64(order.Uint32(b[12:]))
	}
	return 0
}

// mp4Length returns the seconds of music in the first sound track, or 0 if they cannot be told.
func (r *Reader) mp4Length(start int64) float64 {
	movie := r.box(chunk{offset: start, size: r.source.Size() - start}, "moov")
	if fragmented := r.box(movie, "mvex").id != ""; fragmented {
		return 0
	}
	for track := range r.boxes(movie) {
		handler := r.box(track, "mdia", "hdlr")
		if track.id == "trak" && bytes.HasSuffix(r.body(&handler, 12), []byte("soun")) {
			return r.mp4TrackLength(movie, track)
		}
	}
	return 0
}

func (r *Reader) mp4TrackLength(movie, track chunk) float64 {
	movieScale := r.mp4Clock(r.box(movie, "mvhd"))
	scale := r.mp4Clock(r.box(track, "mdia", "mdhd"))
	ticks := r.mp4Ticks(r.box(track, "mdia", "minf", "stbl", "stts"))
	if scale == 0 || movieScale == 0 {
		return 0
	}
	// The note outlives some editing, so it counts only if it adds up to the track.
	const longestPacket = 2048
	if lead, padding, music := r.iTunesGaps(movie); music > 0 && math.Abs(lead+music+padding-ticks) <= longestPacket {
		return music / scale
	}
	edits := r.mp4Edits(r.box(track, "edts", "elst"))
	if len(edits) == 0 {
		return ticks / scale
	}
	if len(edits) > 1 {
		return 0
	}
	// An edit is timed by the movie's clock, which often has only milliseconds. If it reaches the
	// track's end as nearly as that clock can tell, the track's own clock is the exact one.
	rest := max(0, ticks-edits[0].start) / scale
	if edited := edits[0].duration / movieScale; edited > 0 && edited < rest-1/movieScale {
		return edited
	}
	return rest
}

// mp4Ticks adds up the durations of a track's packets, which come in runs of equal ones.
func (r *Reader) mp4Ticks(table chunk) (ticks float64) {
	const header, run = 8, 8
	for at := int64(header); at < table.size; at += pcmPiece {
		runs := r.bytesAt(table.offset+at, int(min(pcmPiece, table.size-at)))
		for ; len(runs) >= run; runs = runs[run:] {
			ticks += float64(binary.BigEndian.Uint32(runs)) * float64(binary.BigEndian.Uint32(runs[4:]))
		}
	}
	return ticks
}

// mp4Edit is a stretch of a track that is to be played.
type mp4Edit struct {
	duration float64 // in the movie's ticks
	start    float64 // in the track's
}

// mp4Edits returns the first few edits, without the empty ones that delay a track.
func (r *Reader) mp4Edits(list chunk) (edits []mp4Edit) {
	b, order := r.body(&list, 128), binary.BigEndian
	if len(b) < 8 {
		return nil
	}
	wide, size := b[0] == 1, 12
	if wide {
		size = 20
	}
	for b = b[8:]; len(b) >= size; b = b[size:] {
		edit := mp4Edit{float64(order.Uint32(b)), float64(int32(order.Uint32(b[4:])))}
		if wide {
			edit = mp4Edit{float64(order.Uint64(b)), float64(int64(order.Uint64(b[8:])))}
		}
		if edit.start >= 0 {
			edits = append(edits, edit)
		}
	}
	return edits
}

// iTunesGaps reads the iTunSMPB note that Apple's encoders write, whose figures are in hexadecimal.
func (r *Reader) iTunesGaps(movie chunk) (lead, padding, music float64) {
	meta := r.box(movie, "udta", "meta")
	const version = 4 // bytes before the boxes
	for item := range r.boxes(r.box(chunk{offset: meta.offset + version, size: meta.size - version}, "ilst")) {
		name, data := r.box(item, "name"), r.box(item, "data")
		if item.id != "----" || !bytes.HasSuffix(r.body(&name, 12), []byte("iTunSMPB")) {
			continue
		}
		text := r.body(&data, 128)
		var figures [4]float64
		words := strings.Fields(string(text[min(8, len(text)):]))
		for i, word := range words[:min(len(words), len(figures))] {
			n, _ := strconv.ParseUint(word, 16, 48) // A wrong figure does not add up.
			figures[i] = float64(n)
		}
		return figures[1], figures[2], figures[3]
	}
	return 0, 0, 0
}
