// Package clocksync keeps a transport in time with others: by Ableton Link, and by MIDI
// clock in either direction.
package clocksync

import (
	"math"
	"time"

	"tutti/internal/timing/link"
	"tutti/internal/timing/transport"
	"tutti/latencycomp"
	"tutti/nodes"
)

// gridSlack is how far the grid may be from a transport that plays alone.
const gridSlack = 200 * time.Microsecond

// Link joins a transport to a Link session. Among peers the transport follows the
// session's grid. Alone, the grid follows the transport, so that whoever joins
// causes no jump.
type Link struct {
	*link.Peer
	startStops uint32 // the count of the peers' starts and stops at the last Advise; audio thread

	// Tend compares these with what it finds, to tell who has changed what. Control thread.
	tempo   nodes.Tempo // the document's tempo
	tempos  uint32      // the count of the peers' tempo changes
	toggles uint32      // the count of the transport's own starts and stops
	loaded  bool        // a document has been opened since
}

// Joiner is [link.Join], or a simulation's.
type Joiner func(link.Config) (*link.Peer, error)

// Join founds a session on a transport, whose head is heard at a time.
func Join(join Joiner, s transport.Status, heard latencycomp.HostTime, tempo nodes.Tempo) (*Link, error) {
	peer, err := join(link.Config{Tempo: tempo, Beat: s.Head.InOneMetre().Beat, At: heard, Playing: s.Head.Playing})
	if err != nil {
		return nil, err
	}
	return &Link{Peer: peer, tempo: tempo, toggles: s.Toggles}, nil
}

// Advise says what to do in a block that will be heard at a time. Audio thread.
func (l *Link) Advise(heard latencycomp.HostTime, bar nodes.Beats) transport.Advice {
	s := l.State()
	told := s.Changes.StartStop != l.startStops
	l.startStops = s.Changes.StartStop
	if s.Peers == 0 {
		return transport.Advice{}
	}
	return transport.Advice{
		Tempo: s.Tempo, Locked: true, Beat: s.BeatAt(heard), Quantum: bar,
		Start: told && s.Playing, Stop: told && !s.Playing, From: s.PlayBeat,
	}
}

// Loaded says that the tempo is a new document's, which the band need not follow.
// Control thread.
func (l *Link) Loaded() { l.loaded = true }

// Tend tells the session what has changed here. It returns the tempo that the
// document should now have. Control thread.
func (l *Link) Tend(status transport.Status, heard latencycomp.HostTime, tempo nodes.Tempo) nodes.Tempo {
	s, head := l.State(), status.Head.InOneMetre()
	if tempo != l.tempo && (!l.loaded || s.Peers == 0) {
		l.SetTempo(tempo, heard)
		s = l.State()
	}
	if (s.Peers > 0 || s.Changes.Tempo != l.tempos) && !transport.Same(s.Tempo, tempo) {
		tempo = tidy(s.Tempo)
	}
	l.tempo = tempo
	l.tempos = s.Changes.Tempo
	l.loaded = false

	off := float64(transport.Nearest(s.BeatAt(heard)-head.Beat, head.Metre.Bar())) * 60 / float64(tempo)
	if s.Peers == 0 && head.Playing && math.Abs(off) > gridSlack.Seconds() {
		l.MoveGrid(head.Beat, heard)
	}
	if status.Toggles != l.toggles {
		// Peers begin on their first boundary from then, which is to be our beat 0.
		if head.CountingIn {
			heard = heard.Add(head.Rate.Duration(-head.Position))
		}
		l.toggles = status.Toggles
		if head.Playing {
			heard = heard.Add(-startEarly)
		}
		l.SetPlaying(head.Playing, heard)
	}
	return tempo
}

// startEarly dates a start back. The control thread sees it a little after it happened,
// and peers would otherwise wait for the boundary after the one that we began on.
const startEarly = 30 * time.Millisecond

// tidy returns the figure that somebody has typed, if Link has only rounded it.
func tidy(tempo nodes.Tempo) nodes.Tempo {
	for scale := 1.0; ; scale *= 10 {
		if round := nodes.Tempo(math.Round(float64(tempo)*scale) / scale); transport.Same(round, tempo) {
			return round
		}
	}
}
