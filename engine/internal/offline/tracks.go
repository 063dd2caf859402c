package offline

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"

	"tutti/engine/session"
	"tutti/internal/dsp"
	"tutti/internal/media/audiofile"
	"tutti/internal/platform/safefile"
	"tutti/nodes"
)

// trackBuffer is how many frames go to the disk at a time.
const trackBuffer = 16384

// track is one file that a render writes.
type track struct {
	channel session.ID // of a stem; zero for the device's first pair
	late    nodes.Frames
	path    string
	file    *safefile.Pending
	wav     *audiofile.Writer
	buffer  dsp.Stereo
	held    int
}

func (r *render) openTracks() error {
	depth := cmp.Or(audiofile.Depth(r.options.Bits), audiofile.Float32)
	if depth != 16 && depth != 24 && depth != audiofile.Float32 {
		return fmt.Errorf("bits: choose 16, 24 or 32, not %d", r.options.Bits)
	}
	if r.options.Output != os.DevNull {
		if err := r.openTrack(r.options.Output, 0, depth); err != nil {
			return err
		}
	}
	if r.options.Stems == "" {
		return nil
	}
	if err := os.MkdirAll(r.options.Stems, 0o777); err != nil {
		return safefile.Explain("create", r.options.Stems, err)
	}
	names := safefile.Names{}
	for _, c := range r.Doc.Session().Channels {
		if err := r.openTrack(filepath.Join(r.options.Stems, names.Unique(c.Name)+".wav"), c.ID, depth); err != nil {
			return err
		}
	}
	return nil
}

func (r *render) openTrack(path string, channel session.ID, depth audiofile.Depth) (err error) {
	if err := r.sources.checkTarget(path); err != nil {
		return err
	}
	t := &track{channel: channel, path: path, buffer: dsp.NewStereo(trackBuffer + r.Device.Block)}
	t.file, err = safefile.Create(path)
	if err != nil {
		return err
	}
	r.tracks = append(r.tracks, t)
	t.wav, err = audiofile.NewWriter(t.file, r.Device.Rate, depth)
	return safefile.Explain("write", path, err)
}

// write keeps the part of a block that lies within the track.
func (t *track) write(audio dsp.Stereo, start, length nodes.Frames) error {
	from, to := max(0, t.late-start), min(nodes.Frames(len(audio[0])), t.late+length-start)
	if from < to {
		room := dsp.Slice(t.buffer, t.held, len(t.buffer[0]))
		t.held += len(dsp.Copy(room, dsp.Slice(audio, int(from), int(to)))[0])
	}
	if t.held < trackBuffer {
		return nil
	}
	return t.flush()
}

func (t *track) flush() error {
	err := t.wav.Write(dsp.Slice(t.buffer, 0, t.held))
	t.held = 0
	return safefile.Explain("write", t.path, err)
}

// pad fills the track with silence, should a script have quit early.
func (t *track) pad(length nodes.Frames) error {
	err := t.flush()
	for dsp.Clear(t.buffer); err == nil && t.wav.Frames() < length; {
		t.held = int(min(trackBuffer, length-t.wav.Frames()))
		err = t.flush()
	}
	return err
}

func (t *track) commit() error {
	if err := t.wav.Commit(); err != nil {
		return safefile.Explain("write", t.path, err)
	}
	return t.file.Commit()
}

func (t *track) discard() { t.file.Discard() }
