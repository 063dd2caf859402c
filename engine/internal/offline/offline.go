// Package offline runs the engine with no clock: for renders, scripts, measurements and tests.
package offline

import (
	"cmp"
	"errors"
	"fmt"

	"tutti/engine/control"
	"tutti/engine/internal/command"
	"tutti/engine/internal/controller"
	"tutti/engine/internal/driver"
	"tutti/engine/internal/jobs"
	"tutti/engine/internal/mixer"
	"tutti/engine/session"
	"tutti/internal/dsp"
	"tutti/internal/media/midi"
	"tutti/internal/media/ports"
	"tutti/latencycomp"
	"tutti/nodes"
)

const (
	defaultRate  = 48000
	defaultBlock = 128
)

// Engine is an engine with no clock. One goroutine takes turns at being the audio thread, the
// control goroutine and the disk's, and waits for every job, so every run is the same.
type Engine struct {
	*command.Engine
	// In and Out are the ports of its device, each one block long.
	In, Out [][]float32
	Frame   nodes.Frames
}

// Config describes an [Engine]. Only Doc and Library are needed.
type Config struct {
	Doc     *session.Document
	Library nodes.Library
	Device  control.Device
	Threads int
	// IgnoreLive treats live channels as ordinary ones.
	IgnoreLive    bool
	Uncompensated bool
	// Hurried has nodes behave as under a real clock, and wait for nothing.
	Hurried bool
	Notify  func(control.Notice)
	Loading func(control.Progress)
}

// New makes the nodes and gathers their first latency reports. It fails
// where live play would put a placeholder.
func New(config Config) (*Engine, error) {
	d := config.Device
	if err := driver.Check(control.Audio{Rate: d.Rate, Block: d.Block}); err != nil {
		return nil, err
	}
	if d.Budget.Input < 0 || d.Budget.Output < 0 {
		return nil, errors.New("a device's latency cannot be negative")
	}
	d.Backend = cmp.Or(d.Backend, "offline")
	d.Rate = cmp.Or(d.Rate, defaultRate)
	d.Block = cmp.Or(d.Block, defaultBlock)

	c := controller.New(jobs.NewLockstep(), config.Library)
	c.Doc, c.Device = config.Doc, d
	c.Uncompensated = config.Uncompensated
	c.Tell = config.Notify
	c.Mixing = mixer.Config{MaxBlock: d.Block, Offline: !config.Hurried, Threads: config.Threads, IgnoreLive: config.IgnoreLive}
	c.Mixing.Loading = config.Loading
	e := &Engine{Engine: command.NewEngine(c), Out: dsp.NewPorts(2, d.Block)}
	err := e.load()
	if err != nil && c.Doc.Path() != "" {
		err = fmt.Errorf("%s: %w", c.Doc.Path(), err)
	}
	return e, err
}

func (e *Engine) load() (refusal error) {
	for _, c := range e.Doc.Session().Channels {
		for _, n := range c.Nodes {
			if n.Kind == nil {
				e.Types.Await(n.Type) // A scan may still bring it.
			}
		}
	}
	e.Doc.Rebind()
	if err := mixer.Check(e.Doc.Session(), nil, e.Device.Rate); err != nil {
		return err
	}
	e.Loop.Call(func() {
		e.Build(nodes.Sync{}, func(cause error) { refusal = cause })
	})
	refusal = cmp.Or(refusal, e.Mixer.Supply.Shortage())
	if refusal != nil {
		e.closeMixer()
	}
	return refusal
}

// Fit gives the device all the ports that the plan uses.
func (e *Engine) Fit() {
	uses := e.Mixer.Ports()
	e.In = append(e.In, dsp.NewPorts(max(0, ports.Needed(&uses.In)-len(e.In)), e.Device.Block)...)
	e.Out = append(e.Out, dsp.NewPorts(max(0, ports.Needed(&uses.Out)-len(e.Out)), e.Device.Block)...)
}

// Step plays n frames, and then does what the other threads would.
func (e *Engine) Step(n int) {
	e.StepAt(n, latencycomp.HostTime(e.Device.Rate.Duration(e.Frame)), nil)
}

// StepAt is Step with a clock and a MIDI cable of the caller's.
func (e *Engine) StepAt(n int, at latencycomp.HostTime, cable *midi.Cable) {
	e.Mixer.Process(e.In, e.Out, n, at, cable)
	e.Frame += nodes.Frames(n)
	e.Mixer.Recorder.Drain()
	e.Follow()
	e.Loop.Finish()
}

// Close ends the takes, and returns an error if one could not be written.
func (e *Engine) Close() error {
	e.GatherFaults()
	e.closeMixer()
	e.Mixer.Recorder.Drain()
	return e.GatherTakes(e.Mixer.Recorder)
}

func (e *Engine) closeMixer() {
	e.Loop.Call(func() {
		e.DropStates()
		e.Mixer.Close()
	})
}

// Latency returns every path through a session on a device.
func Latency(doc *session.Document, library nodes.Library, d control.Device) (control.Latency, error) {
	e, err := New(Config{Doc: doc, Library: library, Device: d})
	if err != nil {
		return control.Latency{}, err
	}
	e.Step(e.Device.Block) // Some nodes report only once they run.
	return e.Latency(), e.Close()
}
