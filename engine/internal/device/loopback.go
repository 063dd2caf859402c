package device

import (
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"tutti/engine/control"
	"tutti/engine/internal/driver"
	"tutti/engine/internal/probe"
	"tutti/engine/internal/storage/settings"
	"tutti/internal/media/midi"
	"tutti/internal/media/ports"
	"tutti/internal/platform/realtime"
	"tutti/internal/platform/userdirs"
	"tutti/latencycomp"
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

// idleDevice is opened only to be looked at or measured. It plays silence.
type idleDevice struct {
	driver.Device
	settings settings.Settings
	probe    atomic.Pointer[probe.Probe]
	leader   *realtime.Leader
}

func openIdle(flags control.Audio) (b *idleDevice, err error) {
	b = &idleDevice{}
	b.settings, err = settings.Load(userdirs.Find().Config)
	if err != nil {
		return nil, err
	}
	b.Device, err = open(Override(b.settings.Audio, flags), driver.Memory{})
	if err != nil {
		return nil, err
	}
	b.leader = newLeader(b.Info())
	err = b.Start(func(in, out [][]float32, n int, _ latencycomp.HostTime, _ *midi.Cable) {
		b.leader.Block(n)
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
	b, err := openIdle(audio)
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

// Describe opens a device for a moment, and returns it as it runs, with any calibration.
func Describe(audio control.Audio) (control.Device, error) {
	b, err := openIdle(audio)
	if err != nil {
		return control.Device{}, err
	}
	defer b.Close()
	return b.settings.Correct(b.Info()), nil
}

// Ping measures a loopback on the device that is playing. It refuses the figure if the device
// changed while it was taken.
func (m *Manager) Ping(output, input string) (trip control.Ping, d control.Device, err error) {
	c := m.controller
	var before *stream
	err = c.Loop.Do(func() error {
		d, before = c.Device, m.stream
		if c.Mixer.Status().Head.Recording {
			return errors.New("stop recording first: a measurement would leave a hole in the take")
		}
		return nil
	})
	if err != nil {
		return trip, d, err
	}
	trip, failure := ping(&m.probe, d, output, input)
	return trip, d, c.Loop.Do(func() error {
		if m.stream != before {
			return errors.New("the device changed during the measurement")
		}
		return failure
	})
}

// Calibrate is [Manager.Ping], and keeps the figure for that device.
func (m *Manager) Calibrate(output, input string) (control.Ping, error) {
	trip, d, err := m.Ping(output, input)
	if err != nil {
		return trip, err
	}
	return trip, m.controller.Loop.Complete(func() error {
		m.preferences.Remember(func(s *settings.Settings) { s.Calibrate(d, trip.Frames) })
		m.Follow()
		return nil
	})
}

// ForgetCalibration drops the figure of the device that is playing.
func (m *Manager) ForgetCalibration() error {
	return m.controller.Loop.Complete(func() error {
		d := m.controller.Device
		m.preferences.Remember(func(s *settings.Settings) { s.Forget(d) })
		m.Follow()
		return nil
	})
}
