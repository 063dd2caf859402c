package engine

import (
	"cmp"
	"errors"
	"fmt"

	"tutti/engine/control"
	"tutti/engine/internal/driver"
	"tutti/engine/internal/mixer"
	"tutti/engine/session"
	"tutti/internal/dsp"
	"tutti/internal/media/midi"
	"tutti/internal/media/ports"
	"tutti/latencycomp"
	"tutti/nodes"
)

const (
	offlineRate  = 48000
	offlineBlock = 128
)

// offline is an engine with no clock. One thread takes turns at being the audio
// thread, the control thread and the disk's, so every run is the same.
type offline struct {
	core
	in, out [][]float32
	frame   nodes.Frames
}

// newOffline makes the nodes and gathers their first latency reports. It fails
// where live play would put a placeholder.
func newOffline(c core, config mixer.Config) (*offline, error) {
	d := &c.device
	if err := driver.Check(control.Audio{Rate: d.Rate, Block: d.Block}); err != nil {
		return nil, err
	}
	if d.Budget.Input < 0 || d.Budget.Output < 0 {
		return nil, errors.New("a device's latency cannot be negative")
	}
	d.Backend, d.Rate, d.Block = cmp.Or(d.Backend, "offline"), cmp.Or(d.Rate, offlineRate), cmp.Or(d.Block, offlineBlock)
	o := &offline{core: c, out: dsp.NewPorts(2, d.Block)}
	config.MaxBlock, config.Offline = d.Block, true
	awaitTypes(c.doc, c.library)
	err := mixer.Check(c.doc.Session(), d.Rate)
	if err == nil {
		if err = o.build(config, nodes.Sync{}, true); err != nil {
			o.mixer.Close()
		}
	}
	if err != nil && c.doc.Path() != "" {
		err = fmt.Errorf("%s: %w", c.doc.Path(), err)
	}
	return o, err
}

// fit gives the device all the ports that the plan uses.
func (o *offline) fit() {
	uses := o.mixer.Ports()
	o.in = append(o.in, dsp.NewPorts(max(0, ports.Needed(&uses.In)-len(o.in)), o.device.Block)...)
	o.out = append(o.out, dsp.NewPorts(max(0, ports.Needed(&uses.Out)-len(o.out)), o.device.Block)...)
}

// step plays n frames, and then does what the other threads would.
func (o *offline) step(n int) {
	o.stepAt(n, latencycomp.HostTime(o.device.Rate.Duration(o.frame)), nil)
}

func (o *offline) stepAt(n int, at latencycomp.HostTime, cable *midi.Cable) {
	o.mixer.Process(o.in, o.out, n, at, cable)
	o.frame += nodes.Frames(n)
	o.mixer.Recorder.Drain()
	o.follow()
}

// close ends the takes, and returns an error if one could not be written.
func (o *offline) close() error {
	o.gatherFaults()
	o.mixer.Close()
	o.mixer.Recorder.Drain()
	return o.gatherTakes()
}

// Devices lists what each back end of this system offers.
func Devices() []control.Offer { return driver.List() }

// Latency returns every path through a session. With a back end it opens that
// device, to add its share; calibrations are looked up in the user's settings.
func Latency(doc *session.Document, library nodes.Library, audio control.Audio) (control.Latency, error) {
	c := core{library: library, doc: doc, device: control.Device{Rate: audio.Rate, Block: audio.Block}}
	if audio.Backend != "" {
		b, err := openBench(audio)
		if err != nil {
			return control.Latency{}, err
		}
		c.device = b.settings.Correct(b.Info())
		b.Close()
	}
	o, err := newOffline(c, mixer.Config{})
	if err != nil {
		return control.Latency{}, err
	}
	o.step(o.device.Block) // Some nodes report only once they run.
	return o.latency(), o.close()
}
