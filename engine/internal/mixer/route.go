package mixer

import (
	"slices"
	"sync/atomic"

	"tutti/engine/session"
	"tutti/internal/dsp"
	"tutti/internal/media/midi"
	"tutti/internal/media/ports"
	"tutti/latencycomp"
	"tutti/nodes"
)

// wire says where a route leads. To change any of it is to crossfade to
// another route.
type wire struct {
	owner session.ID // the channel, send or node
	// from is nil for the device, or for the send of an insert.
	from *strip
	pre  bool
	// to is nil for the device.
	to *strip
	// slot is the node whose side input this is, or whose send.
	slot  *slot
	ports ports.Pair

	// A MIDI wire comes from the ports that it listens to, or goes to one.
	midi   bool
	listen midi.Ports
	port   midi.Port
}

// mixes reports whether the wire carries a channel into the mix.
func (w wire) mixes() bool { return w.slot == nil && !w.midi }

// loops reports whether the wire is one half of a hardware insert.
func (w wire) loops() bool { return w.slot != nil && w.slot.kind.Side == nodes.DeviceLoop }

// route carries sound along a wire, with a gain and a compensating delay.
type route struct {
	wire
	faded atomic.Bool

	// Control goroutine.
	setting   routeSetting
	noteLine  *midi.Line // delays MIDI; it is nil until that is needed
	published bool       // it has been in a plan
	wanted    float32    // its gain in the session
	soloedOut bool       // another channel's solo silences it

	// level is its gain, as that reaches the audio thread. At zero, MIDI brings no new notes.
	level timed[float32]

	// Audio thread. The gain comes after the delay, since other routes read the same past.
	past   *latencycomp.History
	tap    latencycomp.Tap
	gain   dsp.GainRamp
	stay   dsp.Ramp
	played routeSetting // in the last block
	idle   int          // frames of silence, with that setting
	inlet  *midi.Inlet  // nil unless MIDI enters a channel
	held   midi.Held
}

// wake ends the rest of a route that carries silence. Audio thread.
func (r *route) wake() { r.idle = 0 }

type routeSetting struct {
	delay   nodes.Frames
	leaving bool
}

// wiring is a wire that the session wants, and its gain.
type wiring struct {
	wire
	gain float32
}

// wires lists what the session connects.
func (m *Mixer) wires() (all []wiring) {
	for _, c := range m.session.Channels {
		s := m.strips[c.ID]
		pair, _ := ports.Parse(c.Device) // Unused if the output is a channel.
		all = append(all, wiring{wire{owner: c.ID, from: s, to: m.strips[c.Output], ports: pair}, 1})
		for _, send := range c.Sends {
			all = append(all, wiring{wire{owner: send.ID, from: s, pre: send.Pre, to: m.strips[send.To]}, sendGain(c, send)})
		}
		for _, n := range c.Nodes {
			all = append(all, m.sideWires(s, m.Nodes.slots[n.ID])...)
		}
		all = append(all, m.midiWires(s)...)
	}
	return all
}

// sendGain heeds the mute itself for a send that is taken before the fader.
func sendGain(c *session.Channel, send session.Send) float32 {
	if c.Mute && send.Pre {
		return 0
	}
	return dsp.Gain(send.GainDB)
}

func (m *Mixer) midiWires(s *strip) (all []wiring) {
	add := func(w wire) {
		w.midi = true
		all = append(all, wiring{w, 1})
	}
	c := s.channel.MIDI
	if len(c.In) > 0 {
		add(wire{to: s, listen: m.Bay.Set(c.In...)})
	}
	for _, to := range c.To {
		add(wire{from: s, to: m.strips[to]})
	}
	for _, name := range c.Out {
		if port, ok := m.Bay.Number(name); ok {
			add(wire{from: s, port: port})
		}
	}
	return all
}

func (m *Mixer) sideWires(s *strip, sl *slot) []wiring {
	if sl == nil || sl.node == nil {
		return nil
	}
	pair := func(kind nodes.Kind) ports.Pair {
		p, _ := ports.Parse(sl.config.Values[sl.kind.Find(kind)].Text) // The session has checked it.
		return p
	}
	in := wire{owner: sl.id, to: s, slot: sl}
	switch sl.kind.Side {
	case nodes.DeviceInput:
		in.ports = pair(nodes.Inputs)
	case nodes.DeviceLoop:
		in.ports = pair(nodes.Inputs)
		return []wiring{{in, 1}, {wire{owner: sl.id, slot: sl, ports: pair(nodes.Outputs)}, 1}}
	default:
		in.from, in.pre = m.strips[sl.config.Sidechain], true
		if in.from == nil {
			return nil
		}
	}
	return []wiring{{in, 1}}
}

func newRoute(m *Mixer, w wire) *route {
	r := &route{wire: w}
	if w.midi {
		if w.to != nil {
			r.inlet = new(midi.Inlet)
		}
		return r
	}
	r.past = m.pastOf(w)
	r.gain = dsp.NewGainRamp(m.Rate)
	if m.playing() {
		r.gain.Jump(0)
	}
	r.stay = dsp.NewRamp(m.Rate)
	r.stay.Jump(1)
	return r
}

// connect makes the routes that are wanted, and sees the others out.
func (m *Mixer) connect() {
	existing := map[wire]*route{}
	for _, r := range m.routes {
		if !r.setting.leaving {
			existing[r.wire] = r
		}
		r.setting.leaving = true
	}
	for _, s := range m.strips {
		clear(s.sends)
	}
	var routes []*route
	for _, w := range m.wires() {
		r := existing[w.wire]
		if r == nil {
			r = newRoute(m, w.wire)
		}
		r.wanted = w.gain
		r.setting.leaving = false
		r.soloedOut = false
		if r.mixes() && r.owner != r.from.id {
			r.from.sends[r.owner] = r
		}
		routes = append(routes, r)
	}
	// Those that leave come first, so that their note-offs end no new note.
	m.routes = append(slices.DeleteFunc(m.routes, func(r *route) bool {
		return !r.setting.leaving || !m.playing() || r.faded.Load() || r.slot != nil && !r.slot.placed
	}), routes...)
}
