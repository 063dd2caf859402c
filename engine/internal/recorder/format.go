package recorder

import (
	"io"

	"tutti/engine/session"
	"tutti/internal/dsp"
	"tutti/internal/media/audiofile"
	"tutti/nodes"
)

// writer is a take's file in any format.
type writer interface {
	Frames() nodes.Frames
	Skip(nodes.Frames)
	Write(dsp.Stereo) error
	// Commit leaves the file whole as it stands, and Finish does so for the last time.
	Commit() error
	Finish() error
}

func suffixOf(format session.TakeFormat) string {
	if format == session.FLACTakes {
		return ".flac"
	}
	return ".wav"
}

func depthOf(format session.TakeFormat) audiofile.Depth {
	if format == session.FloatTakes {
		return audiofile.Float32
	}
	return 24
}

func (r *Recorder) newWriter(file io.WriterAt, b *batch, mono bool) (writer, error) {
	layout := audiofile.Layout{Rate: r.rate, Depth: depthOf(b.format), Mono: mono, Stamp: &b.stamp, Undithered: true}
	if b.format == session.FLACTakes {
		return audiofile.NewFLACWriter(file, layout)
	}
	wav, err := audiofile.NewWAVWriter(file, layout)
	wav.Limit = r.Limit
	return wav, err
}

// SetFormat holds for the takes that follow.
func (r *Recorder) SetFormat(format session.TakeFormat) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.format = format
}

// BytesPerSecond returns how fast a take would fill the disk. FLAC takes less than that.
func (r *Recorder) BytesPerSecond() int64 {
	r.mu.Lock()
	defer r.mu.Unlock()
	var sides int64
	for _, t := range r.taps {
		switch {
		case t.retired.Load():
		case t.mono.Load():
			sides++
		default:
			sides += 2
		}
	}
	return sides * int64(r.rate) * int64(depthOf(r.format)) / 8
}

// SetMono says whether both sides will be the same, so that the next take needs only one. Any thread.
func (t *Tap) SetMono(mono bool) { t.mono.Store(mono) }

// isMono allows for the two sides having been rounded differently.
func (c *chunk) isMono() bool {
	for i, left := range c.audio[0][:c.frames] {
		if dsp.Abs(left-c.audio[1][i]) > 1e-6 {
			return false
		}
	}
	return true
}

func (c *chunk) clips() bool {
	return max(dsp.Peak(c.audio[0][:c.frames]), dsp.Peak(c.audio[1][:c.frames])) > 1
}

// TapSize returns how many bytes a tap takes.
func (r *Recorder) TapSize() int64 { return bufferSeconds * int64(r.rate) * 2 * 4 }
