// Package device keeps the live mixer on an audio device: it chooses one, watches it, stands in
// for it while it is away, and measures its round trip. It keeps the MIDI ports connected too.
package device

import (
	"cmp"
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"tutti/engine/control"
	"tutti/engine/internal/controller"
	"tutti/engine/internal/driver"
	"tutti/engine/internal/jobs"
	"tutti/engine/internal/mixer"
	"tutti/engine/internal/probe"
	"tutti/engine/internal/storage"
	"tutti/nodes"
)

// openLimit is how long a device gets to open, and again to start.
const openLimit = 15 * time.Second

// Manager moves the mixer from device to device. Its methods may wait for one, and so are not
// for the control goroutine, unless they say so.
type Manager struct {
	controller  *controller.Controller
	preferences *storage.Preferences
	ports       *Ports
	probe       atomic.Pointer[probe.Probe]

	// switching is held while a device opens or closes. The control goroutine never takes it.
	switching sync.Mutex
	outage    outage
	// memory is that of the last real device, while a silent clock stands in for it.
	memory driver.Memory

	// These belong to the control goroutine. They change only in steps that the holder of
	// switching waits for, so that may read them too.
	Choice     control.Audio // the user's
	stream     *stream       // nil before Start and after Stop
	standingIn bool

	// How the device is doing. Control goroutine.
	Xruns      int
	Load       float32
	BlockTimes control.BlockTimes
}

// NewManager returns one with no device yet.
func NewManager(c *controller.Controller, p *storage.Preferences, ports *Ports, choice control.Audio) *Manager {
	m := &Manager{controller: c, preferences: p, ports: ports, Choice: choice}
	ports.scan = m.ScanPorts
	return m
}

// Start opens the first device, and builds the first mixer with its head at a place. Only a
// device that the flags of this run name has to work.
func (m *Manager) Start(flags control.Audio, head nodes.Sync) error {
	m.switching.Lock()
	defer m.switching.Unlock()
	c := m.controller
	d, err := open(m.Choice, driver.Memory{})
	if err == nil {
		err = m.attach(d, head)
	}
	if err != nil {
		if flags.Backend != "" || flags.Output != "" || cmp.Or(flags.Input, control.NoInput) != control.NoInput {
			return err
		}
		m.standIn(m.Choice, retryAbsent, head)
	}
	return c.Loop.Do(func() error {
		if err != nil {
			c.Warn("no audio device: running on a silent clock until there is one (%v)", err)
		}
		if err := mixer.Check(c.Doc.Session(), nil, c.Device.Rate); err != nil {
			return fmt.Errorf("%s: %w", c.Doc.Path(), err)
		}
		m.announce()
		return nil
	})
}

func open(want control.Audio, before driver.Memory) (driver.Device, error) {
	work := func(context.Context) (driver.Device, error) { return driver.Open(want, before) }
	return jobs.Within("opening the audio device", openLimit, work, driver.Device.Close)
}

// Stop closes the device for good, and then the mixer.
func (m *Manager) Stop() {
	m.switching.Lock()
	defer m.switching.Unlock()
	last, c := m.stream, m.controller
	if last != nil {
		m.ports.hub.Drop(last.MIDI())
		last.shut()
		defer last.close()
	}
	c.Loop.Call(func() {
		m.stream = nil
		if c.Mixer != nil {
			c.DropStates()
			c.Mixer.Close()
		}
	})
}

// announce is for the control goroutine.
func (m *Manager) announce() {
	c := m.controller
	d := c.Device
	if d.Backend == driver.Null {
		c.Inform("silent clock: %d Hz, blocks of %d", d.Rate, d.Block)
		return
	}
	text := fmt.Sprintf("playing on %s at %d Hz, in blocks of %d", d.Output, d.DeviceRate, d.Block)
	if d.Rate != d.DeviceRate {
		text += fmt.Sprintf(", resampled from %d Hz", d.Rate)
	}
	if d.Inputs == 0 {
		text += ", with no input"
	}
	c.Inform("%s", text)
}

// attach moves the mixer to a device. For another rate, or if a node hangs in the mixer, it builds
// another that carries on from the same place; the very first begins at firstHead. If the device
// will not start, it is closed, and the mixer has none.
func (m *Manager) attach(d driver.Device, firstHead nodes.Sync) error {
	c, old := m.controller, m.stream
	next := &stream{Device: d, probe: &m.probe, leader: newLeader(d.Info())}
	free := old == nil || old.shut()
	c.Loop.Call(func() {
		switch info := d.Info(); {
		case c.Mixer == nil:
			c.Device = m.preferences.Correct(info)
			c.Build(firstHead, nil)
		case info.Rate != c.Mixer.Rate || !free && old.mixer == c.Mixer:
			c.Device = m.preferences.Correct(info)
			c.Build(c.Mixer.Status().Head, nil)
		}
		next.mixer = c.Mixer
	})
	if err := start(next); err != nil {
		return err
	}
	c.Loop.Call(func() {
		m.stream = next
		m.Follow()
	})
	if old != nil {
		m.ports.hub.Drop(old.MIDI())
		old.close()
	}
	return nil
}

// start closes a device that fails, or that starts too late.
func start(s *stream) error {
	work := func(context.Context) (driver.Device, error) {
		if err := s.Start(s.process); err != nil {
			closeDevice(s.Device)
			return nil, err
		}
		return s.Device, nil
	}
	_, err := jobs.Within("starting the audio device", openLimit, work, closeDevice)
	if err != nil {
		s.gate.Or(gateShut)
	}
	return err
}

// Follow passes on what has changed, between device and mixer. Control goroutine.
func (m *Manager) Follow() {
	c, s := m.controller, m.stream
	if s == nil || s.mixer != c.Mixer || s.gate.Load()&gateShut != 0 {
		return // Its successor is starting.
	}
	d := m.preferences.Correct(s.Info())
	d.StandIn = m.standingIn
	d.Unhurried = s.leader.Refused()
	if d.Unhurried && !c.Device.Unhurried {
		c.Inform(`the audio thread has no real-time priority, so a busy machine may cause dropouts: the audio settings and "tutti doctor" say what to do`)
	}
	if d != c.Device {
		c.Device, c.Changed = d, true
	}
	c.Mixer.SetConditions(c.Conditions())
	if uses := c.Mixer.Ports(); *uses != s.published {
		s.published = *uses
		s.Publish(*uses)
	}
	xruns := s.Xruns()
	m.Xruns += xruns - s.xruns
	s.xruns = xruns
	if load, fresh := s.measureLoad(); fresh {
		m.Load, m.BlockTimes = load, s.blockTimes()
		c.Mixer.Nodes.MeasureLoads()
	}
}
