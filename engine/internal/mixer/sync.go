package mixer

import (
	"tutti/internal/media/midi"
	"tutti/internal/timing/clocksync"
	"tutti/internal/timing/transport"
	"tutti/latencycomp"
	"tutti/nodes"
)

// Sync is whom the transport follows, and who follows it. At most one of Link and
// ClockIn is set.
type Sync struct {
	Link    *clocksync.Link
	ClockIn midi.Ports
	// Offset makes Tutti that much later than the one that it follows.
	Offset   nodes.Frames
	ClockOut []ClockOut
}

// ClockOut is a port that gets MIDI clock, later by an offset.
type ClockOut struct {
	Port   midi.Port
	Offset nodes.Frames
}

// SetSync replans.
func (m *Mixer) SetSync(s Sync) {
	m.sync = s
	m.compile()
}

// HeadTime returns when the frame at the transport's head is heard, as the one that
// it follows has to be told.
func (s Status) HeadTime() latencycomp.HostTime { return s.Clock.TimeAt(s.Frame + s.Ahead) }

// The rest of this file happens on the audio thread.

type syncState struct {
	follower clocksync.ClockFollower
	senders  [midi.MostPorts]clocksync.ClockSender
}

// ahead is how much the transport has to lead the band by, to be heard with it.
func (p *plan) ahead() nodes.Frames { return p.total + p.device.Output - p.sync.Offset }

func (p *processor) advice() transport.Advice {
	a := &p.audio
	switch heard := a.frame + a.plan.ahead(); {
	case a.plan.sync.Link != nil:
		return a.plan.sync.Link.Advise(p.notes.clock.TimeAt(heard), a.plan.transport.Metre.Bar())
	case a.plan.sync.ClockIn != 0:
		return p.band.follower.Advise(heard, a.frame, p.Rate)
	}
	return transport.Advice{}
}

// sendClock looks back by the graph's latency, as the audio that leaves now does.
func (p *processor) sendClock() {
	a := &p.audio
	for _, out := range a.plan.sync.ClockOut {
		shift := a.plan.total + out.Offset
		for done := 0; done < a.frames; {
			moment, holds := p.Transport.At(a.frame + nodes.Frames(done) - shift)
			n := min(holds, a.frames-done)
			p.band.senders[out.Port].Send(moment.Sync, n, max(0, -shift), func(message nodes.MIDI) {
				message.Frame += int32(done)
				p.notes.outgoing.Add(midi.Event{MIDI: message, Port: out.Port})
			})
			done += n
		}
	}
}
