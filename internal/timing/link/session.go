package link

const (
	// Sessions that are closer than this in age are ranked by their ids.
	sameAge         = 500 * millisecond
	remeasurePeriod = 30 * second
	// Datagrams on two sockets can overtake each other, so a peer that has just
	// joined may seem to leave again until its next Alive.
	refoundDelay = 2 * alivePeriod
	// Nodes follow a smaller step of the grid by their rate, and relocate at a larger.
	jumpSize  = 10 * millisecond
	maxLosers = 32
)

// losers remembers, for a while, the sessions whose members should come over to
// ours. When it is full the oldest makes room.
type losers struct {
	sessions [maxLosers]struct {
		id    id
		until micros
	}
	next int
}

func (l *losers) add(now micros, session id) {
	l.sessions[l.next].id, l.sessions[l.next].until = session, now+remeasurePeriod
	l.next = (l.next + 1) % maxLosers
}

func (l *losers) has(now micros, session id) bool {
	for _, s := range l.sessions {
		if s.id == session && now < s.until {
			return true
		}
	}
	return false
}

// found starts a session of our own, under a new id, on the grid that we have.
func (n *node) found(now micros) {
	// Other peers draw printable bytes. Doing the same makes a tie in age fair.
	for range 8 {
		n.self = n.self<<8 | id('!'+n.random.IntN('~'-'!'+1))
	}
	n.line = timeline{n.line.perBeat, n.line.beatAt(n.ghost(now)), 0}
	n.session = n.self
	n.offset = -now
	n.losers = losers{}
	n.refoundAt, n.measureAt = never, never
	n.transport.enter(0)
	n.announce(now)
}

// countPeers starts afresh once the last peer has gone, and returns when that is
// due. Our session is then young again, so it yields to the next that we meet.
func (n *node) countPeers(now micros) micros {
	before := n.peers
	n.peers = n.members.count(n.session)
	switch {
	case n.peers > 0:
		n.refoundAt = never
	case before > 0:
		n.refoundAt = now + refoundDelay
	case now >= n.refoundAt:
		n.found(now)
	}
	return n.refoundAt
}

// meet measures another session that we have heard of, unless ours is known to win.
func (n *node) meet(now micros, session id) {
	if !n.losers.has(now, session) {
		n.measure(now, session)
	}
}

// remeasure keeps up with the drift of the session's clock, and returns when it
// next has to be called.
func (n *node) remeasure(now micros) micros {
	if now < n.measureAt {
		return n.measureAt
	}
	n.measureAt = now + remeasurePeriod
	n.measure(now, n.session)
	return now + pongTimeout
}

// unreachable takes the failure of a measurement. The next Alive from that
// session starts another.
func (n *node) unreachable(session id) {
	if session != n.session {
		n.members.remove(func(m member) bool { return m.session == session })
	}
}

// measured takes the result of a measurement.
func (n *node) measured(now micros, session id, offset micros) {
	switch older := offset - n.offset; {
	case session == n.session:
		n.offset = offset
		n.noteStep(older)
	case older > sameAge || (-sameAge < older && older < sameAge && session < n.session):
		n.join(now, session, offset)
	default:
		n.losers.add(now, session)
	}
}

func (n *node) join(now micros, session id, offset micros) {
	line, requested, ok := n.members.latest(session)
	if !ok {
		return
	}
	if line.perBeat != n.line.perBeat {
		n.changes.Tempo++
	}
	n.changes.Grid++
	n.losers.add(now, n.session)
	n.replaceGrid(line, offset)
	n.session, n.measureAt = session, now+remeasurePeriod
	n.transport.enter(max(requested, n.ghost(now)))
	n.announce(now)
}

func (n *node) noteStep(step micros) {
	if max(step, -step) > jumpSize {
		n.changes.Grid++
	}
}
