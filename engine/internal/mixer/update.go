package mixer

import (
	"sync/atomic"

	"tutti/engine/session"
	"tutti/internal/timing/transport"
	"tutti/nodes"
)

// update is new values for the steps of one plan. Updates form a list, which the control
// goroutine lengthens and the audio thread follows. All of one takes effect on one frame.
type update struct {
	serial    uint64
	notBefore nodes.Frames
	transport transport.Settings
	faders    []faderUpdate
	sends     []sendUpdate
	slots     []slotUpdate
	next      atomic.Pointer[update]
}

type faderUpdate struct {
	step *stripStep
	gain [2]float32
	mute bool
}

type sendUpdate struct {
	step *routeStep
	gain float32
}

type slotUpdate struct {
	step   *slotStep
	values nodes.Values
	bypass bool
}

// loadValues moves on to a session of the same structure, with no compile.
func (m *Mixer) loadValues(s *session.Session) {
	before, u := m.session, &update{}
	m.session = s
	for i, c := range s.Channels {
		if c != before.Channels[i] {
			m.updateChannel(u, c, before.Channels[i])
		}
	}
	m.send(u)
}

func (m *Mixer) updateChannel(u *update, c, before *session.Channel) {
	s := m.strips[c.ID]
	s.channel = c
	s.setFader()
	u.faders = append(u.faders, faderUpdate{s.step, s.setting.gain, s.setting.mute})
	for _, send := range c.Sends {
		// A send has no route while it waits for an opposite one to fade.
		if r := s.sends[send.ID]; r != nil && r.step != nil && !r.soloedOut {
			r.setting.gain = sendGain(c, send)
			u.sends = append(u.sends, sendUpdate{r.step, r.setting.gain})
		}
	}
	for i, n := range c.Nodes {
		if sl := m.Nodes.slots[n.ID]; sl != nil && n != before.Nodes[i] {
			sl.update(n)
			u.addSlot(sl)
		}
	}
}

func (u *update) addSlot(s *slot) {
	if s.step != nil {
		u.slots = append(u.slots, slotUpdate{s.step, s.setting.values, s.setting.bypass})
	}
}

// send hands an update to the audio thread. If a node has answered its new values with
// another latency, a new plan carries both.
func (m *Mixer) send(u *update) {
	if m.processor.stale.Load() {
		m.compile()
		return
	}
	m.serial++
	u.serial = m.serial
	u.notBefore = m.notBefore
	u.transport = transportSettings(m.session)
	m.lastUpdate.next.Store(u)
	m.lastUpdate = u
}

func transportSettings(s *session.Session) transport.Settings {
	return transport.Settings{Tempo: s.Tempo, Metre: s.Metre, CountIn: s.CountIn}
}

// apply is for the audio thread, between two blocks.
func (u *update) apply(p *plan) {
	p.applied = u
	p.transport = u.transport
	for _, f := range u.faders {
		f.step.gain = f.gain
		f.step.mute = f.mute
	}
	for _, s := range u.sends {
		s.step.set.gain = s.gain
	}
	for _, s := range u.slots {
		s.step.set.values = s.values
		s.step.set.bypass = s.bypass
		s.step.played = nil // It is then taken up as under a new plan.
	}
}
