package engine

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"sync/atomic"
	"time"

	"tutti/engine/control"
	"tutti/engine/internal/driver"
	"tutti/engine/internal/probe"
	"tutti/engine/internal/settings"
	"tutti/engine/session"
	"tutti/internal/media/midi"
	"tutti/internal/media/ports"
	"tutti/internal/platform/userdirs"
	"tutti/latencycomp"
	"tutti/nodes"
)

// ping hands a probe to an audio thread, and waits for what it finds.
func ping(slot *atomic.Pointer[probe.Probe], d control.Device, output, input string) (control.Ping, error) {
	out, outErr := ports.Parse(output)
	in, inErr := ports.Parse(input)
	if err := errors.Join(outErr, inErr); err != nil {
		return control.Ping{}, err
	}
	if out.Needs() > d.Outputs || in.Needs() > d.Inputs {
		return control.Ping{}, fmt.Errorf("no loopback from output %s to input %s: %s has %d outputs and %d inputs",
			out, in, d.Output, d.Outputs, d.Inputs)
	}
	p := probe.New(d.Rate, out, in)
	if !slot.CompareAndSwap(nil, p) {
		return control.Ping{}, errors.New("another measurement is running")
	}
	defer slot.Store(nil)
	for start := time.Now(); !p.Done(); time.Sleep(10 * time.Millisecond) {
		if time.Since(start) > probe.Length+5*time.Second {
			return control.Ping{}, errors.New("the device stopped during the measurement")
		}
	}
	trip, err := p.Result()
	if err != nil {
		err = fmt.Errorf("no loopback: %w; connect output %s to input %s, and check the levels", err, out, in)
	}
	return trip, err
}

// bench is a device that is opened only to be looked at. It plays silence.
type bench struct {
	driver.Device
	settings settings.Settings
	probe    atomic.Pointer[probe.Probe]
}

func openBench(flags control.Audio) (b *bench, err error) {
	b = &bench{}
	if b.settings, err = settings.Load(userdirs.Find().Config); err != nil {
		return nil, err
	}
	if b.Device, err = driver.Open(override(b.settings.Audio, flags)); err != nil {
		return nil, err
	}
	err = b.Start(func(in, out [][]float32, n int, _ latencycomp.HostTime, _ *midi.Cable) {
		for _, port := range out {
			clear(port[:n])
		}
		if p := b.probe.Load(); p != nil {
			p.Listen(in, n)
			p.Play(out, n)
		}
	})
	if err != nil {
		b.Close()
	}
	return b, err
}

// Calibrate measures the round trip through a cable from an output to an input,
// such as "1" and "1", and stores it for that device, rate and block.
func Calibrate(audio control.Audio, output, input string) (control.Ping, control.Device, error) {
	b, err := openBench(audio)
	if err != nil {
		return control.Ping{}, control.Device{}, err
	}
	defer b.Close()
	time.Sleep(time.Second / 2) // A device's buffers take a moment to find their level.
	d := b.Info()
	trip, err := ping(&b.probe, d, output, input)
	if err == nil {
		err = settings.Update(userdirs.Find().Config, func(s *settings.Settings) { s.Calibrate(d, trip.Frames) })
	}
	return trip, d, err
}

// pingLive refuses a figure if the device changed while it was taken.
func (p *player) pingLive(output, input string) (trip control.Ping, d control.Device, err error) {
	var before *line
	var recording bool
	p.locked(func() { d, before, recording = p.device, p.line, p.mixer.Status().Head.Recording })
	if recording {
		return trip, d, errors.New("stop recording first: a measurement would leave a hole in the take")
	}
	trip, err = ping(&p.probe, d, output, input)
	p.locked(func() {
		if p.line != before {
			err = errors.New("the device changed during the measurement")
		}
	})
	return trip, d, err
}

func (p *player) calibrate(cmd session.Command) (result, error) {
	if cmd.Arg(0) == "forget" {
		p.locked(func() { p.remember(func(s *settings.Settings) { s.Forget(p.device) }) })
		return nil, nil
	}
	trip, d, err := p.pingLive(cmp.Or(cmd.Arg(0), "1"), cmp.Or(cmd.Arg(1), "1"))
	if err != nil {
		return nil, err
	}
	p.locked(func() {
		if p.remember(func(s *settings.Settings) { s.Calibrate(d, trip.Frames) }); p.line != nil {
			p.followDevice()
		}
	})
	return json.Marshal(trip)
}

// subject returns the node that a command is about.
func (p *player) subject(cmd session.Command) (*session.Node, *nodes.Type, control.Device, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	n := p.doc.Session().Node(cmd.Subject)
	if n == nil {
		return nil, nil, p.device, fmt.Errorf("%s needs a node, such as Guitar/2", cmd.Verb)
	}
	return n, n.Kind, p.device, n.Missing
}

// pingInsert measures a hardware insert, and tells the node what its pedal adds
// to the device's round trip. The node then reports the sum.
func (p *player) pingInsert(cmd session.Command) (result, error) {
	n, t, _, err := p.subject(cmd)
	if err != nil {
		return nil, err
	}
	if t.Side != nodes.DeviceLoop {
		return nil, fmt.Errorf("%s is not a hardware insert: use measure", t.Name)
	}
	trip, _, err := p.pingLive(n.Values[t.Find(nodes.Outputs)].Text, n.Values[t.Find(nodes.Inputs)].Text)
	if err != nil {
		return nil, err
	}
	p.locked(func() {
		if err = errEnding; p.line != nil {
			extra := float64(trip.Frames-p.device.Budget.Latency().RoundTrip()) * 1000 / float64(p.device.Rate)
			err = p.edit(session.Command{Verb: "set", Subject: n.ID, Args: []string{"delay_ms", strconv.FormatFloat(extra, 'f', 4, 64)}})
		}
	})
	if err != nil {
		return nil, err
	}
	p.settle()
	p.locked(func() { p.changed = p.line != nil && p.mixer.Poll() || p.changed })
	return json.Marshal(trip)
}
