package mixer

import (
	"fmt"

	"tutti/engine/control"
	"tutti/engine/session"
	"tutti/internal/dsp"
	"tutti/internal/media/ports"
	"tutti/nodes"
)

// Total returns the graph's latency.
func (m *Mixer) Total() nodes.Frames { return m.total }

// Ports returns what the plan does with the device's ports.
func (m *Mixer) Ports() *ports.Uses { return &m.uses }

// Status returns what the audio thread said last.
func (m *Mixer) Status() Status { return m.status.Load() }

// Ticket returns a function that reports whether the audio thread has acted on
// all that it has been given up to now.
func (m *Mixer) Ticket() func() bool {
	serial, asked := m.serial, m.Transport.Asked()
	return func() bool {
		s := m.Status()
		return s.Serial >= serial && s.Done >= asked
	}
}

// Tail returns for how many more frames the last take is still arriving at a
// tap, given that it ends now or has ended.
func (m *Mixer) Tail() (frames nodes.Frames) {
	status := m.Status()
	for _, s := range m.allStrips {
		if s.setting.tap != nil && status.Taped > 0 {
			frames = max(frames, status.Taped+s.setting.takeLate-status.Frame)
		}
	}
	return frames
}

// Stem returns a channel's last block, after the fader, and how late that is.
// It is for a render, in which one thread does everything.
func (m *Mixer) Stem(id session.ID) (audio dsp.Stereo, late nodes.Frames) {
	if s := m.strips[id]; s != nil {
		return dsp.Slice(s.post, 0, m.audio.frames), s.setting.late
	}
	return dsp.Slice(m.crew.workers[0].quiet, 0, m.audio.frames), 0
}

// Meters appends the peaks and readings since the last call. Given room, it
// does not allocate.
func (m *Mixer) Meters(meters []control.Meter) []control.Meter {
	for _, s := range m.allStrips {
		meters = append(meters, control.Meter{ID: s.channel.ID, Value: [2]float32{s.peaks[0].Take(), s.peaks[1].Take()}})
		for _, sl := range s.chain {
			meter := control.Meter{ID: sl.id, Value: [2]float32{1: sl.load}}
			if sl.Meter != nil && sl.kind.Display != nodes.NoDisplay {
				meter.Value[0] = sl.Meter.Reading()
			}
			meters = append(meters, meter)
		}
	}
	return meters
}

// MeasureLoads works out each node's share of real time since the last call.
func (m *Mixer) MeasureLoads() {
	if timed := m.Rate.Duration(nodes.Frames(m.timedFrames.Swap(0))); timed > 0 {
		for _, s := range m.slots {
			s.load = float32(s.spent.Swap(0)) / float32(timed)
		}
	}
}

// Loads lists them.
func (m *Mixer) Loads() (loads []control.NodeLoad) {
	for _, c := range m.session.Channels {
		for i, n := range c.Nodes {
			loads = append(loads, control.NodeLoad{Node: fmt.Sprint(c.Name, "/", i+1), Type: n.Type, Load: m.slots[n.ID].load})
		}
	}
	return loads
}

// Faults calls tell for each node whose fault is new, and reports whether any
// has come or gone. While none has, it does not allocate.
func (m *Mixer) Faults(tell func(place, fault string)) (changed bool) {
	for _, c := range m.session.Channels {
		for _, n := range c.Nodes {
			sl := m.slots[n.ID]
			fault := sl.fault()
			if sl.broken != nil {
				if fault = sl.warned; fault == "" {
					fault = sl.broken.Error()
				}
			}
			if fault != sl.warned {
				if sl.warned, changed = fault, true; fault != "" {
					tell(m.session.Place(n.ID), fault)
				}
			}
		}
	}
	return changed
}

// Nodes returns the state of each node, as of the last call of Faults.
func (m *Mixer) Nodes() map[session.ID]control.NodeState {
	states := make(map[session.ID]control.NodeState, len(m.slots))
	for id, sl := range m.slots {
		planned, _ := sl.claim()
		states[id] = control.NodeState{Reported: nodes.Frames(sl.reported.Load()), Latency: planned, Fault: sl.warned, Isolated: sl.config.Isolated(), Placeholder: sl.kind == nil}
	}
	return states
}
