package mixer

import (
	"slices"
	"sync/atomic"
	"time"

	"tutti/engine/session"
	"tutti/internal/dsp"
	"tutti/internal/media/midi"
	"tutti/internal/media/ports"
	"tutti/latencycomp"
	"tutti/nodes"
)

// remembered is how much every route keeps of its past. When a node with up to
// this much latency is added beside it, the route has that past to fade to.
const remembered = 180 * time.Millisecond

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
	filter midi.Filter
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
	step      *routeStep // its place in the newest plan; nil until it has been in one
	soloedOut bool       // another channel's solo silences it

	// Audio thread. A route fades in before its delay, which is empty then, and
	// fades out after it, so that it need not wait for the delay to drain.
	line       *latencycomp.Delay
	gain, stay dsp.Ramp
	played     routeSetting // in the last block
	idle       int          // frames of silence, with that setting
	queue      *midi.Line   // in place of those, for MIDI
	held       midi.Held
}

type routeSetting struct {
	gain    float32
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
		w.midi, w.filter = true, midi.Filter{High: 127}
		if w.to != nil {
			c := w.to.channel.MIDI
			w.filter = midi.Filter{Channel: c.Channel, Low: c.Low, High: c.High, Transpose: c.Transpose}
		}
		all = append(all, wiring{wire: w})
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
		if r == nil && w.midi {
			r = &route{wire: w.wire, queue: new(midi.Line)}
		} else if r == nil {
			r = &route{wire: w.wire, line: m.newDelay(), gain: m.arrive(), stay: dsp.NewRamp(m.Rate)}
			r.stay.Jump(1)
			r.line.Reserve(m.Rate.Frames(remembered))
		}
		r.setting.gain, r.setting.leaving = w.gain, false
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

// solo silences the routes that neither lead to a soloed channel nor carry one
// on. So a soloed channel keeps its reverb, and a soloed bus its feeds.
func (m *Mixer) solo() {
	above, below := map[*strip]bool{}, map[*strip]bool{}
	for _, s := range m.strips {
		if s.channel.Solo {
			above[s], below[s] = true, true
		}
	}
	if len(above) == 0 {
		return
	}
	for spreading := true; spreading; {
		spreading = false
		for _, r := range m.routes {
			if !r.mixes() || r.setting.leaving || r.to == nil {
				continue
			}
			if above[r.to] && !above[r.from] {
				above[r.from], spreading = true, true
			}
			if below[r.from] && !below[r.to] {
				below[r.to], spreading = true, true
			}
		}
	}
	for _, r := range m.routes {
		if r.mixes() && !r.setting.leaving && !below[r.from] && !above[r.to] {
			r.setting.gain = 0
			r.soloedOut = true
		}
	}
}
