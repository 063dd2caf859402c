// Package ffmpeg has the user's ffmpeg decode a file.
//
// The caller names the container, and only the file protocol is allowed. So neither a file's
// name nor its content can make ffmpeg take it for a playlist, or open anything else.
package ffmpeg

import (
	"bufio"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"time"
)

// Input is a file to decode.
type Input struct {
	Path    string // absolute
	Demuxer string // ffmpeg's name for the container
	// Untrimmed keeps the encoder's delay in the audio, for a caller that cuts it off itself.
	Untrimmed bool
}

func (in Input) arguments() []string {
	args := []string{"-v", "error", "-protocol_whitelist", "file", "-f", in.Demuxer}
	if in.Untrimmed {
		args = append(args, "-flags2", "+skip_manual")
	}
	return append(args, "-i", "file:"+in.Path)
}

// find returns the path of one of ffmpeg's programs, or "". Besides the PATH it tries Tutti's
// own folder, and on macOS the package managers' folders, which the Finder's PATH lacks.
func find(program string) string {
	candidates := []string{program}
	if self, err := os.Executable(); err == nil {
		candidates = append(candidates, filepath.Join(filepath.Dir(self), program))
	}
	if runtime.GOOS == "darwin" {
		candidates = append(candidates, "/opt/homebrew/bin/"+program, "/usr/local/bin/"+program, "/opt/local/bin/"+program)
	}
	for _, candidate := range candidates {
		if path, err := exec.LookPath(candidate); err == nil {
			return path
		}
	}
	return ""
}

// Installed reports whether there is an ffmpeg.
func Installed() bool { return find("ffmpeg") != "" }

// Duration returns roughly how long a file is, or 0 if that cannot be told.
func Duration(in Input) time.Duration {
	ctx, cancel := context.WithTimeout(context.Background(), 10*time.Second)
	defer cancel()
	cmd := exec.CommandContext(ctx, find("ffprobe"), append(in.arguments(), "-show_entries", "format=duration", "-of", "csv=p=0")...)
	hideWindow(cmd)
	printed, _ := cmd.Output() // After a failure there is no number.
	seconds, err := strconv.ParseFloat(strings.TrimSpace(string(printed)), 64)
	if err != nil || !(seconds > 0 && seconds < 1e6) {
		return 0
	}
	return time.Duration(seconds * float64(time.Second))
}

// Decoding is an ffmpeg at work. Reading it gives interleaved little-endian floats. If the
// stream changes its format, ffmpeg converts the rest to that of the beginning.
type Decoding struct {
	io.Reader
	Rate, Channels int

	cmd        *exec.Cmd
	complaints complaints
}

// Start begins to decode a file's first audio stream. The caller must call Wait.
func Start(ctx context.Context, in Input) (*Decoding, error) {
	args := append([]string{"-nostdin"}, in.arguments()...)
	args = append(args, "-map", "0:a:0", "-map_metadata", "-1", "-c:a", "pcm_f32le", "-f", "wav", "-flush_packets", "0", "pipe:1")
	d := &Decoding{cmd: exec.CommandContext(ctx, find("ffmpeg"), args...)}
	d.cmd.Stderr = &d.complaints
	d.cmd.WaitDelay = time.Second
	hideWindow(d.cmd)
	out, err := d.cmd.StdoutPipe()
	if err == nil {
		err = d.cmd.Start()
	}
	if err != nil {
		return nil, fmt.Errorf("ffmpeg does not start: %w", err)
	}
	d.Reader = bufio.NewReader(out)
	if d.readHeader() != nil {
		_ = out.Close()
		_, err := d.Wait()
		return nil, cmp.Or(err, errors.New("ffmpeg finds no audio in it"))
	}
	lowerPriority(d.cmd.Process) // Until now, somebody was waiting for the first audio.
	return d, nil
}

// readHeader reads the WAV header that ffmpeg writes, up to the first sample.
func (d *Decoding) readHeader() error {
	if _, err := io.CopyN(io.Discard, d, int64(len("RIFF....WAVE"))); err != nil {
		return err
	}
	for {
		var chunk struct {
			ID   [4]byte
			Size uint32
		}
		if err := binary.Read(d, binary.LittleEndian, &chunk); err != nil || string(chunk.ID[:]) == "data" {
			return err
		}
		body, err := io.ReadAll(io.LimitReader(d, int64(min(chunk.Size+chunk.Size%2, 1<<16))))
		if err != nil {
			return err
		}
		if string(chunk.ID[:]) == "fmt " && len(body) >= 8 {
			d.Channels = int(binary.LittleEndian.Uint16(body[2:]))
			d.Rate = int(binary.LittleEndian.Uint32(body[4:]))
		}
	}
}

// Wait waits for ffmpeg to end, which it does when all has been read or the context is
// cancelled. It reports whether ffmpeg met damage on its way.
func (d *Decoding) Wait() (damaged bool, err error) {
	if err := d.cmd.Wait(); err != nil {
		return true, fmt.Errorf("ffmpeg cannot decode it: %s", cmp.Or(d.complaints.first(), err.Error()))
	}
	return len(d.complaints) > 0, nil
}

// complaints keeps the beginning of what ffmpeg prints.
type complaints []byte

func (c *complaints) Write(text []byte) (int, error) {
	const most = 1024
	*c = append(*c, text[:min(len(text), most-len(*c))]...)
	return len(text), nil
}

// first returns the first line, without the "[mov @ 0x55d0]" that says which part of ffmpeg speaks.
func (c complaints) first() string {
	line, _, _ := strings.Cut(string(c), "\n")
	if strings.Contains(line, "matches no streams") {
		return "it has no sound"
	}
	if _, text, tagged := strings.Cut(line, "] "); tagged && line[0] == '[' {
		line = text
	}
	return strings.TrimSpace(line)
}
