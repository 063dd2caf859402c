// Package cli is Tutti's command line. It wires the parts together: the engine
// gets its library of nodes here, and the window its engine.
package cli

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/alecthomas/kong"

	"tutti/engine/control"
	_ "tutti/internal/platform/quietlog" // for its effect
	"tutti/nodes"
)

type commandLine struct {
	Version versionFlag `help:"Print the version."`

	Window    windowCommand    `cmd:"" default:"withargs" help:"Open the mixer. This is the default."`
	Engine    engineCommand    `cmd:"" help:"Play with no window."`
	Ctl       ctlCommand       `cmd:"" help:"Send a command to the running engine."`
	Render    renderCommand    `cmd:"" help:"Play a session into a WAV file."`
	Latency   latencyCommand   `cmd:"" help:"Show every path through a session, and its latency."`
	Measure   measureCommand   `cmd:"" help:"Set a node's real delay against what it reports."`
	Calibrate calibrateCommand `cmd:"" help:"Measure a device's round trip through a loopback cable."`
	Devices   devicesCommand   `cmd:"" help:"List the audio devices."`
	Doctor    doctorCommand    `cmd:"" help:"Check how fit this computer is for playing live, and say what would help."`
	Plugins   pluginsCommand   `cmd:"" help:"List the LV2, CLAP and VST3 plugins, and why any cannot be used."`
	Nodes     nodesCommand     `cmd:"" help:"List the nodes, or the parameters of one."`
	Scan      scanCommand      `cmd:"" hidden:""`
	Node      nodeCommand      `cmd:"" hidden:""`
}

type windowCommand struct {
	Session string `arg:"" optional:"" help:"A session file. Without one: the last, or the demo on a first run."`
	audioFlags
	threadsFlag
	socketFlag
	linkFlag
}

// audioFlags choose a device for one run.
type audioFlags struct {
	Backend string     `placeholder:"NAME" help:"jack, pipewire, pulse, alsa, asio, wasapi, wasapi-exclusive, coreaudio or null."`
	Output  string     `name:"output-device" placeholder:"NAME" help:"As \"tutti devices\" lists it."`
	Input   string     `name:"input-device" placeholder:"NAME" help:"Likewise, or \"none\"."`
	Rate    nodes.Rate `placeholder:"HZ" help:"The engine's sample rate. If the device's differs, it is resampled."`
	Block   int        `placeholder:"N" help:"Frames in each of the device's periods. JACK keeps its own."`
	Quality string     `placeholder:"NAME" help:"Of the resampler: fastest, low, medium, high or best (the default)."`
}

type socketFlag struct {
	Socket string `placeholder:"PATH" help:"The engine's control socket, if not the usual one."`
}

type linkFlag struct {
	Link bool `help:"Turn Ableton Link on, for this run."`
}

type threadsFlag struct {
	Threads uint `placeholder:"N" help:"The most threads to mix on. The default is one for each core, up to eight."`
}

type jsonFlag struct {
	JSON bool `name:"json" help:"Print JSON."`
}

// Main runs a command line, without the program's name, and returns its exit code.
// The manifest is the text of FyneApp.toml.
func Main(args []string, manifest string) int {
	reportError := joinConsole()
	parser := kong.Must(&commandLine{}, kong.Name("tutti"), kong.Vars{"manifest": manifest},
		kong.Description("A mixer and effect host in which every path is in time."),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true}))
	parsed, err := parser.Parse(args)
	if err != nil {
		reportError(fmt.Errorf("%w (see tutti --help)", err))
		return 2
	}
	if err := parsed.Run(); err != nil {
		reportError(err)
		return 1
	}
	return 0
}

// interruptible returns a context that ends on a signal. A second one kills.
func interruptible() context.Context {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	context.AfterFunc(ctx, stop)
	return ctx
}

func printError(err error) { fmt.Fprintln(os.Stderr, "tutti:", err) }

func printNotice(n control.Notice) {
	if n.Warning {
		n.Text = "warning: " + n.Text
	}
	fmt.Fprintln(os.Stderr, "tutti:", n.Text)
}

func printJSON[T any](v T) error {
	out := json.NewEncoder(os.Stdout)
	out.SetEscapeHTML(false)
	out.SetIndent("", "  ")
	return out.Encode(v)
}
