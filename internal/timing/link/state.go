package link

import (
	"math"

	"tutti/latencycomp"
	"tutti/nodes"
)

// State is the session at one moment. A copy is a reading, and stays as it is.
type State struct {
	// Peers counts the other programs in the session.
	Peers int
	// Tempo is the session's, whose beat lasts a whole number of microseconds:
	// 103 reads as 103.00005, and MaxTempo as 999.001.
	Tempo nodes.Tempo

	// Playing is the last start or stop: ours, or with sync on a peer's.
	Playing bool
	// PlayBeat is the session beat at which that takes effect, and TimeAt gives
	// its time. A start then waits for the next boundary of its own quantum.
	PlayBeat nodes.Beats

	Changes Changes

	beat    nodes.Beats
	at      latencycomp.HostTime
	perBeat float64 // nanoseconds
}

// Changes counts what the network did to us, and never what our own setters
// did. A poller compares it with its last reading.
type Changes struct {
	// Tempo counts the tempos that came from a peer, or with another session.
	Tempo uint32
	// StartStop counts the peers' starts and stops while sync is on. A start can
	// come while we play, as when a newcomer falls in.
	StartStop uint32
	// Grid counts jumps: we joined another session, or the grid stepped by over
	// 10 ms at one tempo, because a peer forced it or a clock was far off.
	Grid uint32
}

// BeatAt returns the session's beat at a host time. Modulo any quantum, it is
// the phase that every peer has then. Any thread.
func (s State) BeatAt(t latencycomp.HostTime) nodes.Beats {
	return s.beat + nodes.Beats(float64(t-s.at)/s.perBeat)
}

// TimeAt returns the host time of a session beat. Any thread.
func (s State) TimeAt(beat nodes.Beats) latencycomp.HostTime {
	const limit = 1000 * farthest
	return s.at + latencycomp.HostTime(math.Round(min(max(float64(beat-s.beat)*s.perBeat, -limit), limit)))
}
