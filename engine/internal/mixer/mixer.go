package mixer

import (
	"fmt"
	"io"
	"slices"

	"tutti/engine/control"
	"tutti/engine/internal/jobs"
	"tutti/engine/internal/patchbay"
	"tutti/engine/internal/recorder"
	"tutti/engine/session"
	"tutti/internal/dsp"
	"tutti/internal/media/midi"
	"tutti/internal/media/ports"
	"tutti/internal/timing/transport"
	"tutti/latencycomp"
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
	Loop      *jobs.Loop
	// Doorbell, if set, is rung after a block in which a mapped control was heard.
	Doorbell *jobs.Doorbell
	// Loading, if set, is told whenever the count of loads changes. It must not wait.
	Loading func(control.Progress)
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

// Mixer belongs to the control goroutine, except for Process.
type Mixer struct {
	Config
	Supply  Supply
	Nodes   *Nodes
	Updates *Updates

	conditions Conditions
	sync       Sync
	session    *session.Session

	// strips has the channels of the session, by ID.
	strips map[session.ID]*strip
	// allStrips and routes have all that the plan holds, leaving parts too.
	allStrips []*strip
	routes    []*route
	retired   []retiree

	total nodes.Frames
	uses  ports.Uses

	// serial counts plans and updates. The next plan waits for the frame notBefore.
	serial    uint64
	notBefore nodes.Frames

	processor *processor
}

// retiree is a part that plans from the given serial on do not hold.
type retiree struct {
	serial uint64
	io.Closer
}

// New returns a mixer that needs [Mixer.Load] before it can play.
func New(c Config, conditions Conditions) *Mixer {
	m := &Mixer{Config: c, conditions: conditions, processor: newProcessor(c)}
	m.Nodes = newNodes(m)
	m.Updates = newUpdates(m)
	return m
}

// Check refuses a session with a value that is wrong at this rate. It passes over the
// channels that the session shares with an earlier one, which may be nil.
func Check(s, earlier *session.Session, rate nodes.Rate) error {
	for i, c := range s.Channels {
		if earlier != nil && i < len(earlier.Channels) && c == earlier.Channels[i] {
			continue
		}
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

// Load makes the mixer play a session. It returns at once, and new nodes come in when they
// are ready. One that cannot be made is a placeholder that lets sound through, unless there
// is a function to refuse it. That is then told why, and is to load a session without it.
func (m *Mixer) Load(s *session.Session, refuse func(error)) {
	if m.session != nil && s.DiffersOnlyInValues(m.session) {
		m.loadValues(s)
		return
	}
	strips := make(map[session.ID]*strip, len(s.Channels))
	for _, c := range s.Channels {
		strip := m.strips[c.ID]
		if strip == nil {
			strip = m.newStrip(c.ID)
			m.allStrips = append(m.allStrips, strip)
		}
		strip.channel = c
		strips[c.ID] = strip
	}
	m.session = s
	m.strips = strips
	m.Nodes.follow(s, refuse)
	if m.Offline && len(m.Nodes.loads) > 0 {
		// A render plays no block before its nodes are there, so the plan can wait for them.
		m.processor.stale.Store(true)
		return
	}
	m.compile()
}

// SetConditions replans if they have changed.
func (m *Mixer) SetConditions(c Conditions) {
	if c != m.conditions {
		m.conditions = c
		m.compile()
	}
}

// Poll follows what the audio thread and the nodes have reported. While nothing changes it
// allocates nothing.
func (m *Mixer) Poll() {
	m.Nodes.poll()
	if m.processor.stale.Load() {
		m.compile()
	}
	for len(m.retired) > 0 && m.retired[0].serial <= m.processor.adopted.Load() {
		_ = m.retired[0].Close() // It only ever read.
		m.retired = slices.Delete(m.retired, 0, 1)
	}
}

// retire closes a part once the plan that is being compiled plays.
func (m *Mixer) retire(part io.Closer) { m.retired = append(m.retired, retiree{m.serial + 1, part}) }

// playing reports whether the audio thread has begun. Until then nothing fades.
func (m *Mixer) playing() bool { return m.processor.adopted.Load() > 0 }

// arrive returns a ramp that rises from silence if the mixer is playing.
func (m *Mixer) arrive() dsp.Ramp {
	r := dsp.NewRamp(m.Rate)
	if m.playing() {
		r.Jump(0)
	}
	return r
}

// Process fills n frames of each output from n frames of each input. It may change the
// inputs. The cable is nil unless the driver carries MIDI. Audio thread.
func (m *Mixer) Process(in, out [][]float32, n int, at latencycomp.HostTime, cable *midi.Cable) {
	m.processor.process(in, out, n, at, cable)
}

// Panic ends every note, in every channel and on every port. Any thread.
func (m *Mixer) Panic() { m.processor.panics.Add(1) }

// Close ends every take, and sets jobs to close the nodes. Process must not be called again.
// If its last call has not returned, Close names the nodes that it hangs in. Those stay open.
func (m *Mixer) Close() (hung []session.ID) {
	hung = m.processor.abandon()
	for _, s := range m.allStrips {
		m.retire(s)
		for _, sl := range s.chain {
			sl.hung = slices.Contains(hung, sl.id)
		}
	}
	m.Nodes.close()
	for _, r := range m.retired {
		_ = r.Close()
	}
	m.allStrips = nil
	m.retired = nil
	return hung
}
