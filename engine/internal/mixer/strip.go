package mixer

import (
	"slices"
	"sync/atomic"

	"tutti/engine/internal/recorder"
	"tutti/engine/session"
	"tutti/internal/dsp"
	"tutti/internal/media/midi"
	"tutti/internal/platform/lockfree"
	"tutti/latencycomp"
	"tutti/nodes"
)

// strip is a channel.
type strip struct {
	id session.ID

	// Control goroutine.
	sends    map[session.ID]*route
	setting  stripSetting
	channel  *session.Channel
	chain    []*slot
	sum, end latencycomp.Point // where its routes meet, and its last node
	upstream nodes.Frames      // at sum
	player   *player           // nil unless all that it carries was played in
	// These say when an edit reaches its two ends; see change.late.
	entryLate, faderLate nodes.Frames

	// The channel's controls, as they reach the audio thread.
	level  timed[faderLevel]
	filter timed[midi.Filter]

	// Audio thread.
	head       joint
	pre, post  dsp.Stereo    // before and after the fader
	silent     [2]bool       // whether each of the two is
	claimed    atomic.Uint32 // the last block for which a worker has
	signal     signal
	leftAt     int // the slot at which it waits
	started    int // slots from there on
	leftBefore *stripStep
	fader      [2]dsp.GainRamp
	peaks      [2]lockfree.Peak
	notes      midi.Buffer
	keys       midi.Held // of the screen's keyboard
}

type stripSetting struct {
	past      pasts
	headJoint jointSetting
	// tap records the strip: before the fader, or after it if afterFader.
	tap        *recorder.Tap
	afterFader bool
	// late is how long after the transport's own time a frame is at the fader.
	late nodes.Frames
	takeSetting
}

func (m *Mixer) newStrip(id session.ID) *strip {
	return &strip{
		id: id, sends: map[session.ID]*route{}, notes: midi.NewBuffer(),
		pre: dsp.NewStereo(m.MaxBlock), post: dsp.NewStereo(m.MaxBlock),
		fader: [2]dsp.GainRamp{dsp.NewGainRamp(m.Rate), dsp.NewGainRamp(m.Rate)},
	}
}

func (m *Mixer) wanted(s *strip) bool { return m.strips[s.channel.ID] == s }

func (m *Mixer) live(s *strip) bool {
	return s.channel.Live && !m.IgnoreLive && s.channel.Name != session.Master
}

// adjust gives the strip a tap if its channel is armed.
func (m *Mixer) adjust(s *strip) {
	c, set := s.channel, &s.setting
	set.afterFader = c.Name == session.Master
	switch armed := c.Record || set.afterFader; {
	case armed && set.tap == nil:
		if m.Supply.grants(m.Recorder.TapSize(), "some armed channels cannot be recorded") {
			set.tap = m.Recorder.Tap(c.Name)
		}
	case armed:
		set.tap.Rename(c.Name)
	case set.tap != nil:
		m.retire(set.tap)
		set.tap = nil
	}
}

type faderLevel struct {
	gain [2]float32 // fader and pan
	mute bool
}

func faderOf(c *session.Channel) faderLevel {
	level := faderLevel{mute: c.Mute}
	for side, share := range dsp.Balance(c.Pan) {
		level.gain[side] = share * dsp.Gain(c.GainDB)
	}
	return level
}

// loudest returns the gain of the louder side.
func (l faderLevel) loudest() float32 {
	if l.mute {
		return 0
	}
	return max(l.gain[0], l.gain[1])
}

func filterOf(c *session.Channel) midi.Filter {
	return midi.Filter{Channel: c.MIDI.Channel, Low: c.MIDI.Low, High: c.MIDI.High, Transpose: c.MIDI.Transpose, Closed: c.MIDI.Closed}
}

// arrange brings the chain as near to the channel's as it can get without a
// step. A node that is lifted out, to be put back elsewhere, first fades out
// where it was.
func (m *Mixer) arrange(s *strip) {
	want := make([]*slot, 0, len(s.channel.Nodes))
	for _, n := range s.channel.Nodes {
		if sl := m.Nodes.slots[n.ID]; sl != nil {
			want = append(want, sl)
		}
	}
	want, staying := s.reorder(m, want)
	var old []*slot
	for _, sl := range s.chain {
		removed := !slices.Contains(want, sl)
		if !staying[sl] && sl.setting.state == present {
			sl.faded.Store(false)
			sl.setting.state = moving
		}
		if removed {
			sl.setting.state = leaving
		}
		sl.placed = sl.setting.state == present || m.playing() && !sl.faded.Load()
		if sl.placed {
			old = append(old, sl)
		} else if removed {
			m.retire(sl)
		}
	}
	s.chain = nil
	for _, sl := range want {
		if !sl.placed {
			sl.placed, sl.setting.state = true, present
			s.chain = append(s.chain, sl)
		} else if sl.setting.state == present {
			upTo := slices.Index(old, sl) + 1
			s.chain, old = append(s.chain, old[:upTo]...), old[upTo:]
		}
	}
	s.chain = append(s.chain, old...)
}

// Close releases the strip's nodes and its tap.
func (s *strip) Close() error {
	for _, sl := range s.chain {
		_ = sl.Close()
	}
	if s.setting.tap != nil {
		return s.setting.tap.Close()
	}
	return nil
}
