package mixer

import (
	"fmt"
	"io"
	"slices"
	"sync/atomic"

	"tutti/engine/internal/patchbay"
	"tutti/engine/internal/recorder"
	"tutti/engine/session"
	"tutti/internal/dsp"
	"tutti/internal/media/ports"
	"tutti/internal/platform/lockfree"
	"tutti/internal/timing/transport"
	"tutti/nodes"
)

// Config is fixed for a mixer's life.
type Config struct {
	Rate      nodes.Rate
	MaxBlock  int
	Host      nodes.Host
	Transport *transport.Transport
	Recorder  *recorder.Recorder
	Bay       *patchbay.Bay
	Stash     Stash
	// Offline lets nodes wait for the disk.
	Offline bool
	// Threads is the most to mix on. Zero is one.
	Threads int
	// IgnoreLive treats live channels as ordinary ones, as a render does.
	IgnoreLive bool
}

// Conditions are what the plan depends on besides the session.
type Conditions struct {
	Device nodes.DeviceLatency
	// LiveDelay is how long after it was played a port's message sounds.
	LiveDelay     nodes.Frames
	Uncompensated bool
}

// Mixer belongs to the control thread, except for Process.
type Mixer struct {
	Config
	conditions Conditions
	sync       Sync
	session    *session.Session

	// What the session wants, by ID.
	strips map[session.ID]*strip
	slots  map[session.ID]*slot
	// All that the plan holds, leaving parts too.
	allStrips []*strip
	routes    []*route
	// attended is the slots that tick or keep a state.
	attended  []*slot
	revisions uint64
	notBefore nodes.Frames

	total   nodes.Frames
	uses    ports.Uses
	serial  uint64
	retired []retiree

	newest      atomic.Pointer[plan]
	adopted     atomic.Uint64 // the serial of the plan that is playing
	stale       atomic.Bool   // a latency has changed, or a part has faded out
	status      *lockfree.Latest[Status]
	panics      atomic.Uint32
	timedFrames atomic.Int64
	desk        desk
	crew        crew
	audio       audioState
	notes       noteState
	band        syncState
}

// retiree is a part that plans from the given serial on do not hold.
type retiree struct {
	serial uint64
	io.Closer
}

// New returns a mixer that needs [Mixer.Load] before it can play.
func New(c Config, conditions Conditions) *Mixer {
	m := &Mixer{Config: c, conditions: conditions, status: lockfree.NewLatest[Status](), notes: newNoteState()}
	m.hire()
	return m
}

// Check refuses a session with a value that is wrong at this rate.
func Check(s *session.Session, rate nodes.Rate) error {
	for _, c := range s.Channels {
		for _, n := range c.Nodes {
			if t := n.Kind; t != nil && t.Check != nil {
				if err := t.Check(n.Values, rate); err != nil {
					return fmt.Errorf("%s: %w", s.Place(n.ID), err)
				}
			}
		}
	}
	return nil
}

// Load makes the mixer play a session. If a new node cannot be made, strict
// returns the error and changes nothing; otherwise the node is a placeholder
// that lets sound through.
func (m *Mixer) Load(s *session.Session, strict bool) error {
	slots := map[session.ID]*slot{}
	var runs [][]*slot
	for _, c := range s.Channels {
		var before *slot // if it is new
		for _, n := range c.Nodes {
			if old := m.slots[n.ID]; old != nil && old.serves(n) {
				slots[n.ID], before = old, nil
				continue
			} else if old != nil {
				old.stash()
			}
			sl := m.newSlot(n)
			if !sl.extends(before) {
				runs = append(runs, nil)
			}
			slots[n.ID], before, runs[len(runs)-1] = sl, sl, append(runs[len(runs)-1], sl)
		}
	}
	prepare(runs)
	made := slices.Concat(runs...)
	if i := slices.IndexFunc(made, func(sl *slot) bool { return sl.broken != nil }); strict && i >= 0 {
		for _, unwanted := range made {
			_ = unwanted.Close()
		}
		return fmt.Errorf("%s: %w", s.Place(made[i].id), made[i].broken)
	}
	for id, old := range m.slots {
		if slots[id] == nil {
			old.stash()
		}
	}
	m.attended = nil
	strips := map[session.ID]*strip{}
	for _, c := range s.Channels {
		if strips[c.ID] = m.strips[c.ID]; strips[c.ID] == nil {
			strips[c.ID] = m.newStrip(c.ID)
			m.allStrips = append(m.allStrips, strips[c.ID])
		}
		strips[c.ID].channel = c
		for _, n := range c.Nodes {
			sl := slots[n.ID]
			if sl.update(n); sl.Ticker != nil || sl.Keeper != nil {
				m.attended = append(m.attended, sl)
			}
		}
	}
	m.session, m.slots, m.strips = s, slots, strips
	m.desk.list(s)
	m.compile()
	return nil
}

// SetConditions replans if they have changed.
func (m *Mixer) SetConditions(c Conditions) {
	if c != m.conditions {
		m.conditions = c
		m.compile()
	}
}

// HoldUntil keeps the plans that follow from playing before a frame, which has
// to be near: every edit waits with them.
func (m *Mixer) HoldUntil(frame nodes.Frames) { m.notBefore = frame }

// Poll follows what the audio thread has reported, and says whether there is a
// new plan. While nothing changes it allocates nothing.
func (m *Mixer) Poll() bool {
	for _, s := range m.attended {
		if s.Ticker != nil {
			s.Ticker.Tick()
		}
	}
	stale := m.stale.Load()
	if stale {
		m.compile()
	}
	for len(m.retired) > 0 && m.retired[0].serial <= m.adopted.Load() {
		_ = m.retired[0].Close() // It only ever read.
		m.retired = slices.Delete(m.retired, 0, 1)
	}
	return stale
}

// retire closes a part once the plan that is being compiled plays.
func (m *Mixer) retire(part io.Closer) { m.retired = append(m.retired, retiree{m.serial + 1, part}) }

// playing reports whether the audio thread has begun. Until then nothing fades.
func (m *Mixer) playing() bool { return m.adopted.Load() > 0 }

// arrive returns a ramp that rises from silence if the mixer is playing.
func (m *Mixer) arrive() dsp.Ramp {
	r := dsp.NewRamp(m.Rate)
	if m.playing() {
		r.Jump(0)
	}
	return r
}

// Close releases every node and ends every take. Process must have returned
// for the last time.
func (m *Mixer) Close() {
	m.crew.dismiss()
	for _, s := range m.slots {
		s.stash()
	}
	for _, s := range m.allStrips {
		m.retire(s)
	}
	for _, r := range m.retired {
		_ = r.Close()
	}
	m.allStrips, m.slots, m.attended, m.retired = nil, nil, nil, nil
}
