package link

// hearTimeline takes the timeline of a member of our session.
func (n *node) hearTimeline(now micros, line timeline) {
	if line.beat <= n.line.beat {
		return
	}
	if line.perBeat != n.line.perBeat {
		n.changes.Tempo++
	} else {
		n.noteStep(line.time - n.line.timeAt(line.beat))
	}
	n.line = line
	n.announce(now)
}

// setTempo turns the line about the beat that it has at a local time.
func (n *node) setTempo(now, perBeat, at micros) {
	// The same line from a later origin would override another peer's real change.
	if perBeat == n.line.perBeat {
		return
	}
	turned := timeline{perBeat, n.line.beatAt(n.ghost(at)), n.ghost(at)}
	n.line = turned.over(n.line, n.ghost(now))
	n.announce(now)
}

// moveGrid puts a beat at a local time, unless we have peers.
func (n *node) moveGrid(now micros, beat microbeats, at micros) bool {
	if n.peers > 0 {
		return false
	}
	moved := timeline{n.line.perBeat, beat, n.ghost(at)}
	if len(n.members) > 0 {
		// Whoever is about to join holds the old line, and would bring it back.
		moved = moved.over(n.line, n.ghost(now))
	} else {
		// An origin left in the future would make simultaneous changes tie.
		moved = moved.from(moved.beatAt(n.ghost(now)))
	}
	n.replaceGrid(moved, n.offset)
	n.announce(now)
	return true
}

// replaceGrid takes a grid whose beats have nothing to do with the old ones, so
// the last start or stop keeps its time and not its beat.
func (n *node) replaceGrid(line timeline, offset micros) {
	local := n.line.timeAt(n.transport.beat) - n.offset
	n.line, n.offset = line, offset
	n.transport.beat = line.beatAt(n.ghost(local))
}
