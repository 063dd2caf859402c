package audiofile

import (
	"fmt"
	"math"
	"sort"

	"tutti/internal/dsp"
)

const (
	mostParts = 500
	// joinedPiece is how many frames of a joined file are put together at once.
	joinedPiece = 1024
)

// newPart returns a reader for one stream of a file that may hold several. It has no format yet.
func (r *Reader) newPart(d decoder) *Reader {
	return &Reader{source: r.source, decoder: d, warning: r.warning}
}

// join gives the reader the format that holds all of its parts, the highest rate and the most
// channels, and returns a decoder that plays them one after another.
func (r *Reader) join(parts []*Reader) decoder {
	if len(parts) == 1 {
		r.Format = parts[0].Format
		return parts[0].decoder
	}
	if len(parts) > mostParts {
		r.warn(fmt.Sprintf("the file is joined from more than %d streams, and only those play", mostParts))
		parts = parts[:mostParts]
	}
	r.Format = Format{}
	for _, p := range parts {
		r.Rate = max(r.Rate, p.Rate)
		r.Channels = max(r.Channels, p.Channels)
	}
	ports := r.Channels + r.Channels%2 // The interpolator takes them in pairs.
	j := &joined{
		channels:     r.Channels,
		interpolator: dsp.NewInterpolator(),
		window:       dsp.NewPorts(ports, joinedPiece+2*dsp.Reach(1)+2),
		planes:       dsp.NewPorts(ports, joinedPiece),
		views:        make([][]float32, ports),
		samples:      make([]float32, joinedPiece*r.Channels),
	}
	for _, p := range parts {
		step := float64(p.Rate) / float64(r.Rate)
		end := r.Frames + Frames(math.Round(float64(max(0, p.Frames))/step))
		j.parts = append(j.parts, placedPart{p, r.Frames, end, step})
		r.Frames = end
	}
	return j
}

// placedPart is a part, and where it lies in the frames of the whole.
type placedPart struct {
	*Reader
	start, end Frames
	step       float64 // its frames for each of the whole's; at most 1
}

// joined decodes a file of several streams, such as two MP3s that were put together with cat.
type joined struct {
	parts        []placedPart
	channels     int
	interpolator dsp.Interpolator
	planes       [][]float32 // the piece, a slice to a channel
	views        [][]float32 // scratch, for slices of the planes or the window
	samples      []float32

	// window holds a part's frames from windowStart to windowEnd, for resampling.
	window                 [][]float32
	windowOf               *Reader
	windowStart, windowEnd Frames
}

func (j *joined) piece(at Frames) ([]float32, Frames) {
	p := j.parts[sort.Search(len(j.parts), func(i int) bool { return j.parts[i].end > at })]
	n := int(min(joinedPiece, p.end-at))
	if p.step == 1 {
		p.Read(j.view(j.planes, 0, n), at-p.start)
	} else {
		j.resample(p, at-p.start, n)
	}
	for c, plane := range j.planes[:j.channels] {
		for i, x := range plane[:n] {
			j.samples[i*j.channels+c] = x
		}
	}
	return j.samples[:n*j.channels], 0
}

func (j *joined) view(of [][]float32, from, to int) [][]float32 {
	for c := range of {
		j.views[c] = of[c][from:to]
	}
	return j.views
}

func (j *joined) resample(p placedPart, at Frames, n int) {
	position := float64(at) * p.step
	reach := dsp.Reach(p.step)
	first := Frames(position) - Frames(reach)
	size := int(float64(n)*p.step) + 2*reach + 2

	// Neighbouring windows overlap. Keeping that much spares the part's decoder a seek.
	kept := 0
	if j.windowOf == p.Reader && first >= j.windowStart && first < j.windowEnd {
		kept = min(size, int(j.windowEnd-first))
		for _, channel := range j.window {
			copy(channel, channel[first-j.windowStart:][:kept])
		}
	}
	p.Read(j.view(j.window, kept, size), first+Frames(kept))
	j.windowOf = p.Reader
	j.windowStart = first
	j.windowEnd = first + Frames(size)

	for c := 0; c < len(j.planes); c += 2 {
		to := dsp.Stereo{j.planes[c][:n], j.planes[c+1][:n]}
		from := dsp.Stereo{j.window[c][:size], j.window[c+1][:size]}
		j.interpolator.Read(to, from, position-float64(first), p.step)
	}
}
