package mixer

import (
	"math"
	"sync/atomic"

	"tutti/engine/session"
	"tutti/internal/dsp"
	"tutti/internal/timing/transport"
	"tutti/nodes"
)

// update is the new values of one edit. Updates form a list, which the control goroutine
// lengthens and the audio thread follows. All of one is heard at the same moment: a part behind
// latency takes its change when that moment of the music reaches it.
type update struct {
	serial uint64
	// plan is the serial of the plan that has to be playing first.
	plan      uint64
	transport transport.Settings
	changes   []change
	// moment is the frame at which the fades are to begin, at the transport's own time.
	moment nodes.Frames
	// earliest is the least of the changes' delays from that moment.
	earliest nodes.Frames
	next     atomic.Pointer[update]

	waiting int // counts the changes that the audio thread has yet to apply
}

// atOnce is a moment that has always passed.
const atOnce nodes.Frames = math.MinInt64 / 2

// Updates is the control goroutine's end of the list.
type Updates struct {
	mixer *Mixer
	last  *update
	// The next update is for this moment, and for the plan with this serial.
	moment     nodes.Frames
	planSerial uint64
	// overhang is by how much the longest live path exceeds the latency of the graph.
	overhang nodes.Frames
}

func newUpdates(m *Mixer) *Updates {
	first := &update{}
	m.processor.agenda = agenda{taken: first, moment: atOnce}
	return &Updates{mixer: m, last: first, moment: atOnce}
}

// LandOn makes an edit whose fades end just as a frame is heard, on every path. The frame is
// counted as [Status.Frame] is, so a bar line lands where the transport's head meets it.
//
// The call has to come at least [Updates.Lead] before that frame, or the whole edit is late.
// Later edits to the same values wait their turn. If the edit needs a new plan, all do.
func (us *Updates) LandOn(frame nodes.Frames, edit func() error) error {
	us.moment = frame - us.fade()
	defer func() { us.moment = atOnce }()
	return edit()
}

// Lead is how long before its frame the first change of [Updates.LandOn] may have to begin.
func (us *Updates) Lead() nodes.Frames { return 3*us.fade() + us.overhang }

func (us *Updates) fade() nodes.Frames { return us.mixer.Rate.Frames(dsp.FadeTime) }

// loadValues moves on to a session of the same structure, with no compile.
func (m *Mixer) loadValues(s *session.Session) {
	before := m.session
	m.session = s
	var edited []*strip
	for i, c := range s.Channels {
		if c != before.Channels[i] {
			edited = append(edited, m.updateChannel(c, before.Channels[i]))
		}
	}
	m.Updates.send(edited...)
}

func (m *Mixer) updateChannel(c, before *session.Channel) *strip {
	s := m.strips[c.ID]
	s.channel = c
	for _, send := range c.Sends {
		// A send has no route while it waits for an opposite one to fade.
		if r := s.sends[send.ID]; r != nil {
			r.wanted = sendGain(c, send)
		}
	}
	for i, n := range c.Nodes {
		if sl := m.Nodes.slots[n.ID]; sl != nil && n != before.Nodes[i] {
			sl.update(n)
		}
	}
	return s
}

// send hands the audio thread what has changed in some strips. If a node has answered its new
// values with another latency, they come with a new plan.
func (us *Updates) send(strips ...*strip) {
	m := us.mixer
	if m.processor.stale.Load() {
		m.compile()
		return
	}
	u := &update{}
	for _, s := range strips {
		u.addStrip(s)
		for _, send := range s.channel.Sends {
			if r := s.sends[send.ID]; r != nil {
				u.addRoute(r)
			}
		}
	}
	m.serial++
	us.link(u)
}

// sendAll is for the plan that is about to be published, and returns its update.
func (us *Updates) sendAll() *update {
	m := us.mixer
	u := &update{}
	for _, s := range m.allStrips {
		u.addStrip(s)
	}
	for _, r := range m.routes {
		u.addRoute(r)
	}
	us.planSerial = m.serial
	us.link(u)
	return u
}

func (us *Updates) link(u *update) {
	m := us.mixer
	if len(u.changes) == 1 {
		u.changes[0].inDecibels = u.changes[0].opposed()
	} else if len(u.changes) > 1 {
		g := m.graph()
		g.bendOpposed(u.changes)
		g.hideInSilence(u.changes, us.fade())
		u.changes = append(u.changes, g.stagger(u.changes, us.fade())...)
	}
	for i := range u.changes {
		c := &u.changes[i]
		if !m.playing() {
			c.late = 0 // No sound is on its way yet, so all values start as they are.
		}
		if i == 0 || c.late < u.earliest {
			u.earliest = c.late
		}
	}
	u.serial = m.serial
	u.plan = us.planSerial
	u.moment = us.moment
	u.transport = transportSettings(m.session)
	us.last.next.Store(u)
	us.last = u
}

func (u *update) addStrip(s *strip) {
	if level := faderOf(s.channel); !s.level.begin(level) && level != s.level.sent {
		e := gainEffect(s, nil, s.level.sent.loudest(), level.loudest())
		u.changes = append(u.changes, s.level.changeTo(level, s.faderLate, e, nil))
	}
	if filter := filterOf(s.channel); !s.filter.begin(filter) && filter != s.filter.sent {
		u.changes = append(u.changes, s.filter.changeTo(filter, s.entryLate, effect{}, nil))
	}
	for _, sl := range s.chain {
		u.addSlot(s, sl)
	}
}

func (u *update) addSlot(s *strip, sl *slot) {
	set := &sl.setting
	if !sl.values.begin(set.values) && !set.values.Same(sl.values.sent) {
		e := effect{strip: s, slot: sl, swing: valuesSwing(sl.kind.Params, sl.values.sent, set.values)}
		u.changes = append(u.changes, sl.values.changeTo(set.values, sl.late, e, sl.wake))
	}
	if !sl.bypassed.begin(set.bypass) && set.bypass != sl.bypassed.sent {
		// A bypass acts on what leaves the node. One with a tail acts on what enters it.
		e, late := effect{strip: s, slot: sl}, sl.late
		if sl.node != nil && !sl.kind.Tail {
			late += set.latency
		}
		if sl.node != nil && !sl.kind.Tail && !sl.kind.Source {
			e.swing = unknownSwing
		}
		u.changes = append(u.changes, sl.bypassed.changeTo(set.bypass, late, e, sl.wake))
	}
}

func (u *update) addRoute(r *route) {
	gain := r.wanted
	if r.soloedOut {
		gain = 0
	}
	if r.level.begin(gain) || gain == r.level.sent {
		return
	}
	// Only routes from a channel ever change their gain.
	e, late := effect{}, r.from.faderLate+r.setting.delay
	if r.midi {
		late = r.to.entryLate
	} else {
		e = gainEffect(r.from, r, r.level.sent, gain)
	}
	u.changes = append(u.changes, r.level.changeTo(gain, late, e, r.wake))
}

func transportSettings(s *session.Session) transport.Settings {
	return transport.Settings{Tempo: s.Tempo, Metre: s.Metre, CountIn: s.CountIn}
}
