package model

import (
	"slices"
	"time"

	"tutti/engine/control"
)

// An engine that crashes this often is not started again unasked.
const (
	mostCrashes = 5
	crashesSpan = 15 * time.Second
)

// Failure is why the engine stays down, and what [Model.Revive] needs to try again.
type Failure struct {
	Cause string
	Last  *control.Revival
}

// restart brings back an engine that has crashed.
func (m *Model) restart() {
	m.client.close()
	s := m.State
	last := &control.Revival{Run: s.Run, Path: s.Path, Audio: s.Audio, Sync: s.Sync, Transport: m.Transport}
	m.crashes = slices.DeleteFunc(m.crashes, func(t time.Time) bool { return time.Since(t) > crashesSpan })
	m.crashes = append(m.crashes, time.Now())
	if len(m.crashes) >= mostCrashes {
		m.giveUp("It keeps crashing. A plugin that is not isolated could be the cause.", last)
		return
	}
	m.Revive(last)
}

// Revive starts an engine that carries on from last or, given nil, opens the demo.
func (m *Model) Revive(last *control.Revival) {
	go func() {
		err := m.options.Restart(last)
		m.OnMain(func() {
			if err == nil {
				err = m.Connect()
			}
			if err != nil {
				m.giveUp("Starting it again failed: "+err.Error(), last)
				return
			}
			m.forgetEngine()
		})
	}()
}

func (m *Model) giveUp(cause string, last *control.Revival) {
	m.crashes = nil
	m.Failed.emit(Failure{cause, last})
}

// forgetEngine readies the model for an engine that numbers everything anew.
func (m *Model) forgetEngine() {
	m.restarted = true
	m.noticeSerial, m.focusSerial = 0, 0
	m.addingTo = 0
	m.newChannels = nil
}
