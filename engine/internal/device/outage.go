package device

import (
	"time"

	"tutti/engine/control"
	"tutti/engine/internal/driver"
	"tutti/internal/timing/transport"
	"tutti/nodes"
)

// WatchEvery is how often [Manager.Watch] is to be called.
const WatchEvery = 100 * time.Millisecond

// How often a device is looked for that was lost, or that has never been there.
const (
	retryLost   = 400 * time.Millisecond
	retryAbsent = 3 * time.Second
)

// outage is a time in which a silent clock stands in for the device.
type outage struct {
	want  control.Audio
	every time.Duration
	tried time.Time
	// retake means that a take was cut short, and another is due.
	retake bool
}

// Watch is the watchdog. While all is well it allocates nothing.
func (m *Manager) Watch() {
	m.switching.Lock()
	defer m.switching.Unlock()
	switch {
	case m.stream == nil:
	case m.stream.dead():
		m.recover()
	case m.standingIn && time.Since(m.outage.tried) >= m.outage.every:
		m.outage.tried = time.Now()
		_ = m.resume(m.outage.want) // The user has been told that it is missing.
	}
}

// recover is for a stream that has stopped, because its device is gone or a node hangs.
func (m *Manager) recover() {
	c, info := m.controller, m.stream.Info()
	want, every := m.outage.want, m.outage.every
	if !m.standingIn {
		// It waits for the same back end: another might take the very hardware
		// that this one needs in order to come back.
		want, every = m.Choice, retryLost
		want.Backend = info.Backend
	}
	hung := !m.stream.shut()
	if !hung && !m.standingIn {
		c.Loop.Call(func() {
			c.Warn("the audio device is gone (%s): any take is closed; sound resumes when it returns", info.Output)
		})
	}
	m.standIn(want, every, nodes.Sync{})
	if hung {
		m.outage.tried = time.Time{} // The device is still there, so it can be opened again at once.
	}
}

// standIn ends the take, and keeps time on a silent clock. For firstHead, see [Manager.attach].
func (m *Manager) standIn(want control.Audio, every time.Duration, firstHead nodes.Sync) {
	c := m.controller
	m.outage = outage{want: want, every: every, tried: time.Now(), retake: m.outage.retake}
	var before control.Device
	c.Loop.Call(func() {
		before = c.Device
		m.standingIn = true
		if c.Mixer != nil && c.Mixer.Status().Head.Recording {
			m.outage.retake = c.Mixer.Transport.Ask(transport.EndTake) == nil
		}
	})
	if before.Rate == 0 && driver.Check(want) == nil {
		before.Rate, before.Block = want.Rate, want.Block
	}
	_ = m.attach(driver.Silent(before.Rate, before.Block), firstHead) // That always starts.
}

// resume ends an outage, if the device is there.
func (m *Manager) resume(want control.Audio) error {
	c := m.controller
	d, err := open(want)
	if err != nil {
		return err
	}
	_ = c.AwaitHeard() // If the silent clock hangs too, attach deals with that.
	var retake bool
	var before control.Device
	c.Loop.Call(func() {
		head := c.Mixer.Status().Head
		before = c.Device
		retake = head.Recording || m.outage.retake && head.Playing
	})
	if err := m.attach(d, nodes.Sync{}); err != nil {
		_ = m.attach(driver.Silent(before.Rate, before.Block), nodes.Sync{})
		return err
	}
	m.outage = outage{}
	c.Loop.Call(func() {
		m.standingIn = false
		m.Follow()
		m.announce()
		if retake {
			_ = c.Mixer.Transport.Ask(transport.NewTake) // If the queue is full, the user is at work on the transport.
		}
	})
	return nil
}
