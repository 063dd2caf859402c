package device

import (
	"time"

	"tutti/engine/control"
	"tutti/engine/internal/driver"
	"tutti/engine/internal/driver/backend"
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
	if m.stream == nil {
		return
	}
	switch {
	case driver.TrackerOf(m.stream.Device).Outdated() && !m.stream.Lost():
		m.standIn(m.sameBackend(), retryLost, nodes.Sync{})
		if m.resume(m.outage.want) != nil {
			m.warnGone(m.memory.Cards[backend.Out].Name)
		}
	case m.stream.dead():
		m.recover()
	case m.standingIn && time.Since(m.outage.tried) >= m.outage.every:
		m.outage.tried = time.Now()
		_ = m.resume(m.outage.want) // The user has been told that it is missing.
	default:
		m.passNews()
		m.explainBlock()
	}
}

// sameBackend is the user's choice, held to the back end that plays. Another might take the very
// hardware that this one needs in order to come back.
func (m *Manager) sameBackend() control.Audio {
	want := m.Choice
	want.Backend = m.stream.Info().Backend
	return want
}

func (m *Manager) warnGone(output string) {
	c := m.controller
	c.Loop.Call(func() {
		c.Warn("the audio device is gone (%s): any take is closed; sound resumes when it returns, or when you choose another", output)
	})
}

// recover is for a stream that has stopped, because its device is gone or a node hangs.
func (m *Manager) recover() {
	want, every := m.outage.want, m.outage.every
	if !m.standingIn {
		want, every = m.sameBackend(), retryLost
	}
	hung := !m.stream.shut()
	if !hung && !m.standingIn {
		m.warnGone(m.stream.Info().Output)
	}
	m.standIn(want, every, nodes.Sync{})
	if hung {
		m.outage.tried = time.Time{} // The device is still there, so it can be opened again at once.
	}
}

// standIn ends the take, and keeps time on a silent clock. For firstHead, see [Manager.attach].
func (m *Manager) standIn(want control.Audio, every time.Duration, firstHead nodes.Sync) {
	c := m.controller
	if m.stream != nil && !m.standingIn {
		m.memory = driver.TrackerOf(m.stream.Device).Memory()
	}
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
	d, err := open(want, m.memory)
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
	go m.ScanPorts() // The MIDI ports of the old device have gone with it.
	return nil
}
