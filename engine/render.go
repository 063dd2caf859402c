package engine

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"runtime"

	"tutti/engine/control"
	"tutti/engine/internal/mixer"
	"tutti/engine/session"
	"tutti/internal/dsp"
	"tutti/internal/timing/transport"
	"tutti/nodes"
)

// longestRender is a week, in seconds.
const longestRender = 7 * 24 * 3600

// Rendering describes a render. Only Output and Seconds are needed.
type Rendering struct {
	Output  string
	Seconds float64
	// Stems is a folder that gets a file for each channel, after its fader.
	Stems string
	// Bits is 16 or 24, with dither, or 32 for float, which is the default.
	Bits  int
	Rate  nodes.Rate
	Block int
	// Threads is as in [Options]. The result does not depend on it.
	Threads int

	// Input is an audio file that stands in for the device's inputs.
	Input string
	// Device is the latency that the offline device states. With Loopback it
	// has that latency too: each output comes back on the input of its number.
	Device   nodes.DeviceLatency
	Loopback bool

	Script        string // a file of lines "SECONDS COMMAND"
	Stopped       bool
	Uncompensated bool

	Results  io.Writer // for what commands in the script print
	Notify   func(control.Notice)
	Progress func(share float64)
}

// Render plays a session from beat 0 into a WAV file, with the graph's latency
// trimmed off the front. After an error, files of the same names are untouched.
func Render(ctx context.Context, doc *session.Document, library nodes.Library, r Rendering) (err error) {
	if !(r.Seconds > 0 && r.Seconds <= longestRender) {
		return fmt.Errorf("seconds: %g is out of range (above 0, and up to %d)", r.Seconds, longestRender)
	}
	device := control.Device{Rate: r.Rate, Block: r.Block, Budget: control.Budget{Input: r.Device.Input, Output: r.Device.Output}}
	o, err := newOffline(core{library: library, doc: doc, device: device, uncompensated: r.Uncompensated, tell: r.Notify, threads: threadsFor(r.Threads, 1)},
		mixer.Config{IgnoreLive: true})
	if err != nil {
		return err
	}
	job := &render{Rendering: r, offline: o, length: nodes.Frames(math.Round(r.Seconds * float64(o.device.Rate)))}
	defer job.release()
	if err = job.prepare(); err == nil {
		err = job.play(ctx)
	}
	if err = errors.Join(err, o.close()); err != nil {
		return err
	}
	for _, t := range job.tracks {
		err = errors.Join(err, t.commit())
	}
	return err
}

// render is a [Rendering] under way.
type render struct {
	Rendering
	*offline
	length nodes.Frames
	cues   []cue
	feed   *feed
	tracks []*track
	ended  bool // the script has quit
}

func (r *render) prepare() (err error) {
	if r.Script != "" {
		if r.cues, err = readScript(r.Script, r.device.Rate); err != nil {
			return err
		}
	}
	if r.feed, err = newFeed(r.Rendering, r.device); err != nil {
		return err
	}
	if r.fit(); !r.Stopped {
		_ = r.mixer.Transport.Ask(transport.PlayAtOnce) // The queue is empty.
	}
	return r.openTracks()
}

func (r *render) release() {
	r.feed.close()
	for _, t := range r.tracks {
		t.discard()
	}
}

// play runs on past the end, for as long as latency holds any of it back.
func (r *render) play(ctx context.Context) error {
	for end, blocks := r.length, 0; r.frame < end && !r.ended; {
		if err := errors.Join(ctx.Err(), r.gatherTakes(), r.runCues()); err != nil {
			return err
		}
		n := nodes.Frames(r.device.Block)
		if left := r.length - r.frame; left == 0 {
			_ = r.mixer.Transport.Ask(transport.EndTake) // If it cannot be, closing ends it.
		} else if left > 0 {
			n = min(n, left)
		}
		// Go interrupts with a signal whatever has run for 10 ms, which costs more.
		if blocks++; blocks%64 == 0 {
			runtime.Gosched()
		}
		start := r.frame
		r.feed.fill(r.in, start, int(n))
		r.step(int(n))
		r.feed.hear(r.out, start, int(n))
		if start == 0 {
			r.trimTracks()
		}
		for _, t := range r.tracks {
			if err := t.write(r.audioOf(t, int(n)), start, r.length); err != nil {
				return err
			}
			end = max(end, r.length+t.late)
		}
		if r.frame == r.length {
			end = max(end, r.length+r.mixer.Tail())
		}
		if r.Progress != nil {
			r.Progress(min(1, float64(r.frame)/float64(end)))
		}
	}
	for _, t := range r.tracks {
		if err := t.pad(r.length); err != nil {
			return err
		}
	}
	return nil
}

func (r *render) runCues() error {
	for ; len(r.cues) > 0 && r.cues[0].frame <= r.frame && !r.ended; r.cues = r.cues[1:] {
		var printed result
		cmd, err := r.parse(r.cues[0].words, "")
		if r.ended = cmd.Verb == "quit"; err == nil && !r.ended {
			awaitType(cmd, r.library)
			printed, err = verbs[cmd.Verb].run(&r.core, cmd)
		}
		if err == nil && printed != nil && r.Results != nil {
			_, err = fmt.Fprintf(r.Results, "%s\n", printed)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", r.cues[0].place, err)
		}
		r.fit()
	}
	return nil
}

// trimTracks reads the latencies after the first block, when every node has
// had its chance to report.
func (r *render) trimTracks() {
	for _, t := range r.tracks {
		if t.late = r.mixer.Total(); t.channel != 0 {
			_, t.late = r.mixer.Stem(t.channel)
		}
		if r.Uncompensated {
			t.late = 0
		}
	}
}

func (r *render) audioOf(t *track, n int) dsp.Stereo {
	if t.channel == 0 {
		return dsp.Stereo{r.out[0][:n], r.out[1][:n]}
	}
	audio, _ := r.mixer.Stem(t.channel)
	return audio
}
