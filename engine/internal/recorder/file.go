package recorder

import (
	"errors"
	"io"

	"tutti/internal/dsp"
	"tutti/internal/timing/transport"
	"tutti/nodes"
)

// File is what a take is written to.
type File interface {
	io.WriterAt
	io.Closer
	Sync() error
}

const (
	// spliceFrames are held back from the disk, to be faded if a splice follows.
	spliceFrames = 256
	// flushFrames go to the disk at a time, each followed by the header. At
	// 44.1 kHz a killed engine loses these 0.1 s, and a chunk or two in transit.
	flushFrames = 4096
)

// takeFile joins chunks into a file. They fit end to end unless the tap's
// latency has changed or the disk has stalled. Then an overlap is dropped and a
// gap is left silent, with fades, so that the rest still lines up.
type takeFile struct {
	take   transport.Take
	path   string
	file   File // nil once it has failed
	writer writer
	mono   bool
	// mayClip is true for a file of integers, until the user has been told that it did.
	mayClip bool
	pending dsp.Stereo // audio that is not on the disk yet
	held    int        // frames in pending
	fadeIn  dsp.Ramp
	spliced bool // the end of pending is faded out, and nothing has followed it yet
}

// add puts a chunk in its place.
func (f *takeFile) add(c *chunk) error {
	audio := dsp.Stereo{c.audio[0][:c.frames], c.audio[1][:c.frames]}
	gap := c.at - f.writer.Frames() - nodes.Frames(f.held)
	if gap != 0 && !f.spliced {
		f.splice()
	}
	if gap <= -nodes.Frames(c.frames) {
		return nil
	}
	if gap > 0 {
		if err := f.flush(0); err != nil {
			return err
		}
		f.writer.Skip(gap)
	}
	audio = dsp.Slice(audio, int(max(0, -gap)), c.frames)
	f.fadeIn.Apply(dsp.Copy(dsp.Slice(f.pending, f.held, len(f.pending[0])), audio))
	f.held += len(audio[0])
	f.spliced = false
	if f.held < flushFrames {
		return nil
	}
	return f.flush(spliceFrames)
}

// splice fades out the audio so far, and has what comes next fade in.
func (f *takeFile) splice() {
	fadeOut := dsp.NewRampOver(nodes.Frames(min(f.held, spliceFrames)))
	fadeOut.Jump(1)
	fadeOut.Set(0)
	fadeOut.Apply(dsp.Slice(f.pending, max(0, f.held-spliceFrames), f.held))
	f.fadeIn.Jump(0)
	f.fadeIn.Set(1)
	f.spliced = true
}

// flush writes all but the last keep frames.
func (f *takeFile) flush(keep int) error {
	err := f.writer.Write(dsp.Slice(f.pending, 0, f.held-keep))
	dsp.Copy(f.pending, dsp.Slice(f.pending, f.held-keep, f.held))
	f.held = keep
	if commitErr := f.writer.Commit(); err == nil {
		return commitErr
	}
	return err
}

// close leaves the file whole, with all that reached it.
func (f *takeFile) close() error {
	if f.file == nil {
		return nil
	}
	err := f.flush(0)
	if err == nil {
		err = f.writer.Finish()
	}
	if closeErr := errors.Join(f.file.Sync(), f.file.Close()); err == nil {
		err = closeErr
	}
	f.file = nil
	return err
}
