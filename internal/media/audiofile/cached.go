package audiofile

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"math"
	"path/filepath"

	"tutti/internal/media/audiofile/internal/cache"
	"tutti/internal/platform/userdirs"
)

// cacheVersion is raised when the same file would be decoded to other samples than before.
const cacheVersion = 1

// cacheName tells one content of a file from another, without reading all of it.
func (r *Reader) cacheName(decoderName string) string {
	const ends = 64 << 10
	size := r.source.Size()
	sum := sha256.New()
	_, _ = fmt.Fprintln(sum, cacheVersion, decoderName, size, r.origin.modified.UnixNano(), r.origin.path)
	sum.Write(r.bytesAt(0, ends))
	sum.Write(r.bytesAt(max(0, size-ends), ends))
	return hex.EncodeToString(sum.Sum(nil)[:16])
}

// cached reads what another decoder writes to the cache.
type cached struct {
	r       *Reader
	entry   *cache.Entry
	source  *io.SectionReader
	raw     []byte
	samples []float32
}

// openCached waits for the first audio, and then for the rest as long as the opener's patience lasts.
// After that the length is what estimate says, unless that is 0.
func (r *Reader) openCached(decoderName string, decode cache.Decoder, estimate func() Frames) (decoder, error) {
	entry, err := cache.Open(filepath.Join(userdirs.Find().Cache, "decoded"), r.cacheName(decoderName), decode)
	if err != nil {
		return nil, err
	}
	releaseDecoder := r.release
	r.release = func() {
		entry.Close()
		if releaseDecoder != nil {
			releaseDecoder()
		}
	}
	if state := entry.Await(1); state.Frames == 0 && state.Err != nil {
		return nil, state.Err
	}
	state := entry.AwaitEnd(r.origin.patience)
	if err := r.setFormat(float64(state.Rate), state.Channels); err != nil {
		return nil, err
	}
	if !state.Ended() && r.origin.patience != forFormatOnly {
		r.Frames = estimate()
		if r.Frames == 0 {
			state = entry.Await(math.MaxInt64)
		}
	}
	r.Early = !state.Ended()
	if r.Early {
		r.Frames = max(r.Frames, Frames(state.Frames))
	} else {
		r.Frames = Frames(state.Frames)
	}
	samples := pcmPiece / cache.SampleSize / r.Channels * r.Channels
	c := &cached{r, entry, entry.Samples(), make([]byte, samples*cache.SampleSize), make([]float32, samples)}
	c.note(state)
	return c, nil
}

// note passes on what the decoder has had to say.
func (c *cached) note(state cache.State) {
	if state.Err != nil && c.r.Warning() == "" {
		c.r.warn("only the beginning of the file plays: " + state.Err.Error())
	}
	c.r.warn(state.Warning)
}

func (c *cached) piece(at Frames) ([]float32, Frames) {
	state := c.entry.Await(int64(at) + 1)
	c.note(state)
	left := state.Frames - int64(at)
	if left <= 0 { // The estimate of the length was too high.
		clear(c.samples)
		return c.samples, 0
	}
	frameSize := int64(c.r.Channels * cache.SampleSize)
	n, _ := c.source.ReadAt(c.raw[:min(int64(len(c.raw)), left*frameSize)], int64(at)*frameSize)
	samples := c.samples[:n/int(frameSize)*c.r.Channels]
	sampleFormat{size: cache.SampleSize, float: true}.decodeAll(samples, c.raw)
	return samples, pcmPiece
}

// Progress is how far a file has been decoded.
type Progress struct {
	// Frames can be read without waiting.
	Frames Frames
	Share  float64
	// Ended means that no more will come, and Complete that this is because all has been decoded.
	Ended, Complete bool
}

// Progress does not wait. Once it is complete, opening the file again gives its exact length.
func (r *Reader) Progress() Progress {
	c, isCached := r.decoder.(*cached)
	if !isCached || !r.Early {
		return Progress{Frames: r.Frames, Share: 1, Ended: true, Complete: true}
	}
	state := c.entry.State()
	c.note(state)
	return Progress{Frames(state.Frames), min(1, float64(state.Frames)/float64(r.Frames)), state.Ended(), state.Complete}
}
