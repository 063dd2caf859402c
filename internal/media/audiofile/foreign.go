package audiofile

import (
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"time"

	"tutti/internal/media/audiofile/internal/cache"
	"tutti/internal/media/audiofile/internal/ffmpeg"
	"tutti/internal/media/audiofile/internal/native"
)

// container is a kind of file that libsndfile or ffmpeg decodes.
type container struct {
	name    string // for messages
	demuxer string // ffmpeg's name for it
	sndfile bool   // libsndfile is tried first

	// What the container says of its audio, where the decoders do not heed that.
	lead   Frames  // of the encoder's delay
	length float64 // in seconds, without delay and padding; 0 if it is not known
	links  []oggLink
}

// signatures are the bytes by which a container is known, and where they stand.
var signatures = []struct {
	at    int
	marks []string
	container
}{
	{4, []string{"ftyp", "moov", "mdat", "wide", "free"}, container{name: "MP4 or M4A", demuxer: "mov"}},
	{0, []string{"OggS"}, container{name: "Ogg", demuxer: "ogg", sndfile: true}},
	{0, []string{"caff"}, container{name: "CAF", demuxer: "caf", sndfile: true}},
	{0, []string{"riff\x2E\x91\xCF\x11"}, container{name: "W64", demuxer: "w64", sndfile: true}},
	{0, []string{".snd", "dns."}, container{name: "AU", demuxer: "au", sndfile: true}},
	{0, []string{"\x30\x26\xB2\x75\x8E\x66\xCF\x11"}, container{name: "WMA", demuxer: "asf"}},
	{0, []string{"\x1A\x45\xDF\xA3"}, container{name: "WebM or Matroska", demuxer: "matroska"}},
	{0, []string{"\xFF\xF0", "\xFF\xF1", "\xFF\xF8", "\xFF\xF9"}, container{name: "AAC", demuxer: "aac"}},
	{0, []string{"\x0B\x77"}, container{name: "AC-3", demuxer: "ac3"}},
	{0, []string{"wvpk"}, container{name: "WavPack", demuxer: "wv"}},
	{0, []string{"MAC "}, container{name: "Monkey's Audio", demuxer: "ape"}},
	{0, []string{"#!AMR"}, container{name: "AMR", demuxer: "amr"}},
	// These may hold MP3 packets between their pictures, and would be taken for damaged MP3 files.
	{8, []string{"AVI "}, container{name: "AVI", demuxer: "avi"}},
	{0, []string{"FLV\x01"}, container{name: "FLV", demuxer: "flv"}},
	{0, []string{"\x00\x00\x01\xBA"}, container{name: "MPEG video", demuxer: "mpeg"}},
}

func (r *Reader) foreignContainer(start int64) (c container, known bool) {
	head := r.bytesAt(start, 24)
	for _, s := range signatures {
		if hasAnyPrefix(head[min(s.at, len(head)):], s.marks...) {
			return r.examine(s.container, start, head), true
		}
	}
	return c, false
}

// examine adds what the file itself says.
func (r *Reader) examine(c container, start int64, head []byte) container {
	size := r.source.Size() - start
	switch c.demuxer {
	case "mov":
		c.length = r.mp4Length(start)
	case "ogg":
		c.links = r.oggLinks(start)
	case "caf":
		r.examineCAF(&c, start)
	case "w64":
		if len(head) == 24 && int64(binary.LittleEndian.Uint64(head[16:])) > size {
			r.warn(cutShort)
		}
	case "au":
		if len(head) == 24 && head[0] == '.' && int64(int32(binary.BigEndian.Uint32(head[8:]))) > size {
			r.warn(cutShort)
		}
	}
	return c
}

func openForeign(r *Reader, start int64, c container) (decoder, error) {
	if r.origin.file == nil {
		return nil, fmt.Errorf("%s can only be played from a file", c.name)
	}
	if c.sndfile {
		links := c.links
		if len(links) == 0 {
			links = []oggLink{{start: start, end: r.source.Size()}}
		}
		if whole, seekable := r.openSounds(links); whole != nil {
			r.release = whole.release
			if !seekable {
				return r.openCached("libsndfile", whole.decodeAll, func() Frames { return whole.Frames })
			}
			r.Format = whole.Format
			return whole.decoder, nil
		}
	}
	if !ffmpeg.Installed() {
		if c.sndfile && !native.HasSndfile() {
			return nil, fmt.Errorf("this is %s, which needs a decoder: install libsndfile or ffmpeg", c.name)
		}
		return nil, fmt.Errorf("this is %s, which needs a decoder: install ffmpeg", c.name)
	}
	if tooLongToWaitFor := c.length > (10 * time.Minute).Seconds(); tooLongToWaitFor && r.origin.patience == briefly {
		r.origin.patience = forFirstAudio
	}
	input := ffmpeg.Input{Path: r.origin.path, Demuxer: c.demuxer, Untrimmed: c.lead > 0}
	decode := func(ctx context.Context, w *cache.Writer) (string, error) { return c.runFFmpeg(ctx, input, w) }
	d, err := r.openCached("ffmpeg", decode, func() Frames {
		if c.length > 0 {
			return c.frames(int(r.Rate))
		}
		return r.Rate.Frames(ffmpeg.Duration(input))
	})
	if err != nil {
		return nil, fmt.Errorf("this is %s, but %w", c.name, err)
	}
	return d, nil
}

// frames returns the stated length at a rate.
func (c container) frames(rate int) Frames {
	return Frames(math.Round(min(c.length, (1000*time.Hour).Seconds()) * float64(rate)))
}

// runFFmpeg decodes a file, and cuts off the delay and padding that the container has told of.
func (c container) runFFmpeg(ctx context.Context, input ffmpeg.Input, w *cache.Writer) (warning string, err error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	d, err := ffmpeg.Start(ctx, input)
	if err != nil {
		return "", err
	}
	err = new(Reader).setFormat(float64(d.Rate), d.Channels)
	if err == nil {
		w.Begin(d.Rate, d.Channels)
		err = c.copyTrimmed(w, d)
	}
	if err != nil {
		cancel()
	}
	damaged, failure := d.Wait()
	if damaged {
		warning = "part of the file is damaged or missing, and is skipped"
	}
	return warning, cmp.Or(err, failure)
}

func (c container) copyTrimmed(w io.Writer, d *ffmpeg.Decoding) error {
	frameSize := int64(d.Channels * cache.SampleSize)
	_, _ = io.CopyN(io.Discard, d, int64(c.lead)*frameSize) // If it ends here, it holds no audio.
	var music io.Reader = d
	if c.length > 0 {
		music = io.LimitReader(d, int64(c.frames(d.Rate))*frameSize)
	}
	if _, err := io.CopyBuffer(w, music, make([]byte, 64<<10)); err != nil {
		return err
	}
	_, err := io.Copy(io.Discard, d)
	return err
}
