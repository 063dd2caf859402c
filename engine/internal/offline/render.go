package offline

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"runtime"

	"tutti/engine/control"
	"tutti/engine/internal/controller"
	"tutti/engine/session"
	"tutti/internal/dsp"
	"tutti/internal/timing/transport"
	"tutti/nodes"
)

// longestRender is a week, in seconds.
const longestRender = 7 * 24 * 3600

// Rendering has the fields of engine.Rendering, which explains them.
type Rendering struct {
	Output   string
	Seconds  float64
	Stems    string
	Bits     int
	Rate     nodes.Rate
	Block    int
	Threads  int
	Input    string
	Device   nodes.DeviceLatency
	Loopback bool

	Script        string
	Stopped       bool
	Uncompensated bool

	Results  io.Writer
	Notify   func(control.Notice)
	Progress func(share float64)
	Loading  func(control.Progress)
}

// Render plays a session from beat 0 into a WAV file, with the graph's latency
// trimmed off the front. After an error, files of the same names are untouched.
func Render(ctx context.Context, doc *session.Document, library nodes.Library, r Rendering) (err error) {
	if !(r.Seconds > 0 && r.Seconds <= longestRender) {
		return fmt.Errorf("seconds: %g is out of range (above 0, and up to %d)", r.Seconds, longestRender)
	}
	device := control.Device{Rate: r.Rate, Block: r.Block, Budget: control.Budget{Input: r.Device.Input, Output: r.Device.Output}}
	e, err := New(Config{
		Doc: doc, Library: library, Device: device, Threads: controller.Threads(r.Threads, 1),
		IgnoreLive: true, Uncompensated: r.Uncompensated, Notify: r.Notify, Loading: r.Loading,
	})
	if err != nil {
		return err
	}
	job := &render{options: r, Engine: e, length: nodes.Frames(math.Round(r.Seconds * float64(e.Device.Rate)))}
	defer job.release()
	if err = job.prepare(); err == nil {
		err = job.play(ctx)
	}
	if err = errors.Join(err, e.Close()); err != nil {
		return err
	}
	// The script may have saved or recorded into the place of a track.
	if err = job.checkTracks(); err != nil {
		return err
	}
	for _, t := range job.tracks {
		err = errors.Join(err, t.commit())
	}
	return err
}

// render is a [Rendering] under way.
type render struct {
	*Engine
	options Rendering
	length  nodes.Frames
	cues    []cue
	input   *Input
	tracks  []*track
	sources sources
	ended   bool // the script has quit
}

func (r *render) prepare() (err error) {
	if r.options.Script != "" {
		r.cues, err = readScript(r.options.Script, r.Device.Rate, r.options.Seconds)
		if err != nil {
			return err
		}
	}
	r.input, err = NewInput(r.options, r.Device)
	if err != nil {
		return err
	}
	r.Fit()
	if !r.options.Stopped {
		_ = r.Mixer.Transport.Ask(transport.PlayAtOnce) // The queue is empty.
	}
	r.sources = sources{}
	if err := r.noteSources(); err != nil {
		return err
	}
	return r.openTracks()
}

func (r *render) release() {
	r.input.Close()
	for _, t := range r.tracks {
		t.discard()
	}
}

// play runs on past the end, for as long as latency holds any of it back.
func (r *render) play(ctx context.Context) error {
	for end, blocks := r.length, 0; r.Frame < end && !r.ended; {
		if err := errors.Join(ctx.Err(), r.GatherTakes(r.Mixer.Recorder), r.runCues()); err != nil {
			return err
		}
		n := nodes.Frames(r.Device.Block)
		if left := r.length - r.Frame; left == 0 {
			_ = r.Mixer.Transport.Ask(transport.EndTake) // If it cannot be, closing ends it.
		} else if left > 0 {
			n = min(n, left)
		}
		// Go interrupts with a signal whatever has run for 10 ms, which costs more.
		blocks++
		if blocks%64 == 0 {
			runtime.Gosched()
		}
		start := r.Frame
		r.input.Fill(r.In, start, int(n))
		r.Step(int(n))
		r.input.Hear(r.Out, start, int(n))
		if start == 0 {
			r.trimTracks()
		}
		for _, t := range r.tracks {
			if err := t.write(r.audioOf(t, int(n)), start, r.length); err != nil {
				return err
			}
			end = max(end, r.length+t.late)
		}
		if r.Frame == r.length {
			end = max(end, r.length+r.Mixer.Tail())
		}
		if r.options.Progress != nil {
			r.options.Progress(min(1, float64(r.Frame)/float64(end)))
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
	for ; len(r.cues) > 0 && r.cues[0].frame <= r.Frame && !r.ended; r.cues = r.cues[1:] {
		printed, err := r.run(r.cues[0])
		if err == nil {
			err = r.noteSources()
		}
		if err == nil && printed != nil && r.options.Results != nil {
			_, err = fmt.Fprintf(r.options.Results, "%s\n", printed)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", r.cues[0].place, err)
		}
		r.Fit()
	}
	return nil
}

// trimTracks reads the latencies after the first block, when every node has
// had its chance to report.
func (r *render) trimTracks() {
	for _, t := range r.tracks {
		t.late = r.Mixer.Total()
		if t.channel != 0 {
			_, t.late = r.Mixer.Stem(t.channel)
		}
		if r.Uncompensated {
			t.late = 0
		}
	}
}

func (r *render) audioOf(t *track, n int) dsp.Stereo {
	if t.channel == 0 {
		return dsp.Stereo{r.Out[0][:n], r.Out[1][:n]}
	}
	audio, _ := r.Mixer.Stem(t.channel)
	return audio
}
