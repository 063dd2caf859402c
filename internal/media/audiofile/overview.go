package audiofile

import (
	"context"
	"time"

	"tutti/internal/dsp"
	"tutti/internal/media/ports"
)

// Overview returns the peak level of two channels in each of n equal parts of a file, to draw
// its waveform. Of a long file it reads only the start of each part. While the file is being
// decoded, it tells progress what share is done, and gives up if the context ends.
func Overview(ctx context.Context, path string, pair ports.Pair, n int, progress func(share float64)) ([]float32, Format, error) {
	r, err := OpenEarly(path)
	if err != nil {
		return nil, Format{}, err
	}
	defer func() { _ = r.Close() }()
	format := r.Format
	if r.Early {
		for p := r.Progress(); !p.Ended; p = r.Progress() {
			progress(p.Share)
			select {
			case <-ctx.Done():
				return nil, format, ctx.Err()
			case <-time.After(100 * time.Millisecond):
			}
		}
		format.Frames = r.Progress().Frames
		r.Frames = format.Frames
	}
	peaks := make([]float32, n)
	part := dsp.NewStereo(int(min(r.Frames/Frames(n)+1, 8192)))
	for i := range peaks {
		r.ReadPair(part, r.Frames*Frames(i)/Frames(n), pair)
		peaks[i] = max(dsp.Peak(part[0]), dsp.Peak(part[1]))
	}
	return peaks, format, nil
}
