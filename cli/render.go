package cli

import (
	"context"
	"errors"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"tutti/cli/internal/library"
	"tutti/engine"
	"tutti/engine/session"
	"tutti/nodes"
)

type renderCommand struct {
	Session string     `arg:"" help:"A session file."`
	Output  string     `short:"o" required:"" placeholder:"OUT.wav" help:"The file to write."`
	Seconds float64    `required:"" placeholder:"S" help:"Its length."`
	Rate    nodes.Rate `default:"48000" help:"The sample rate."`
	Block   int        `default:"128" help:"Frames in each block."`
	threadsFlag
	Bits  int    `default:"32" help:"16 or 24 with dither, or 32 for float."`
	Stems string `placeholder:"DIR" help:"Also write each channel, after its fader, into this folder."`

	Input         string       `placeholder:"FILE" help:"An audio file that stands in for the device's inputs."`
	InputLatency  nodes.Frames `placeholder:"N" help:"The input latency that the offline device states."`
	OutputLatency nodes.Frames `placeholder:"N" help:"Its output latency."`
	Loopback      bool         `help:"Feed each output back to its input, after both latencies."`

	Script         string `placeholder:"FILE" help:"Lines of \"SECONDS COMMAND\"."`
	Stopped        bool   `help:"Begin with the transport stopped."`
	NoCompensation bool   `help:"Leave parallel paths out of line, to hear what it is worth. Trims nothing."`
}

func (c renderCommand) Run() error {
	if c.Rate == 0 || c.Block == 0 {
		return errors.New("neither --rate nor --block can be 0")
	}
	types := library.New()
	doc, err := session.Open(c.Session, types)
	if err != nil {
		return err
	}
	r := engine.Rendering{
		Output: c.Output, Seconds: c.Seconds, Stems: c.Stems, Bits: c.Bits, Rate: c.Rate, Block: c.Block, Threads: int(c.Threads),
		Input: c.Input, Device: nodes.DeviceLatency{Input: c.InputLatency, Output: c.OutputLatency}, Loopback: c.Loopback,
		Script: c.Script, Stopped: c.Stopped, Uncompensated: c.NoCompensation, Results: os.Stdout, Notify: printNotice, Loading: loadingBar(),
	}
	if term.IsTerminal(int(os.Stderr.Fd())) {
		const steps = 1000
		bar := progressbar.NewOptions(steps, progressbar.OptionSetWriter(os.Stderr), progressbar.OptionSetDescription("Rendering"),
			progressbar.OptionThrottle(50*time.Millisecond), progressbar.OptionClearOnFinish(), progressbar.OptionSetRenderBlankState(true))
		defer func() { _ = bar.Finish() }()
		shown := 0
		r.Progress = func(share float64) {
			if step := int(share * steps); step > shown {
				shown = step
				_ = bar.Set(step)
			}
		}
	}
	err = engine.Render(interruptible(), doc, types, r)
	if errors.Is(err, context.Canceled) {
		return errors.New("interrupted: " + c.Output + " was not written")
	}
	return err
}
