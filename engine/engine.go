package engine

import (
	"context"
	"io"

	"tutti/engine/control"
	"tutti/engine/internal/command"
	"tutti/engine/internal/device"
	"tutti/engine/internal/driver"
	"tutti/engine/internal/offline"
	"tutti/engine/session"
	"tutti/nodes"
)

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
	// Loading is as in [Options].
	Loading func(control.Progress)
}

// Render plays a session from beat 0 into a WAV file, with the graph's latency
// trimmed off the front. After an error, files of the same names are untouched.
func Render(ctx context.Context, doc *session.Document, library nodes.Library, r Rendering) error {
	return offline.Render(ctx, doc, library, offline.Rendering(r))
}

// Measure sends an impulse through a new node with the transport stopped.
func Measure(t *nodes.Type, values nodes.Values, rate nodes.Rate) (control.Measurement, error) {
	return offline.Measure(t, values, rate)
}

// Latency returns every path through a session. With a back end it opens that
// device, to add its share; calibrations are looked up in the user's settings.
func Latency(doc *session.Document, library nodes.Library, audio control.Audio) (control.Latency, error) {
	d := control.Device{Rate: audio.Rate, Block: audio.Block}
	if audio.Backend != "" {
		var err error
		d, err = device.Describe(audio)
		if err != nil {
			return control.Latency{}, err
		}
	}
	return offline.Latency(doc, library, d)
}

// Calibrate measures the round trip through a cable from an output to an input,
// such as "1" and "1", and stores it for that device, rate and block.
func Calibrate(audio control.Audio, output, input string) (control.Ping, control.Device, error) {
	return device.Calibrate(audio, output, input)
}

// Devices lists what each back end of this system offers.
func Devices() []control.Offer { return driver.List() }

// Commands returns how each command is typed.
func Commands() []string { return command.Usages() }
