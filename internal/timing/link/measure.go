package link

import (
	"net/netip"
	"slices"
)

const (
	maxMeasurements = 4
	enoughSamples   = 101
	pongTimeout     = 50 * millisecond
	maxRetries      = 5
)

// measurement finds a session's ghost time less our local time, by pinging one
// of its members. The zero value is a free slot.
type measurement struct {
	session id
	via     *gateway
	target  netip.AddrPort

	began, deadline micros
	retries, count  int
	// Each sample is twice an offset, so that half microseconds are not rounded away.
	// A pong adds one sample or two, hence the spare place.
	samples [enoughSamples + 1]micros
}

// measure starts to measure a session, unless that is under way, nobody in it
// can be asked, or no slot is free.
func (n *node) measure(now micros, session id) {
	keeper := n.members.timekeeper(session)
	if keeper == nil {
		return
	}
	var free *measurement
	for i := range n.measurements {
		// A pong does not name its ping, so only its source tells measurements apart.
		switch m := &n.measurements[i]; {
		case m.via == nil:
			free = m
		case m.session == session || m.target == keeper.endpoint:
			return
		}
	}
	if free != nil {
		*free = measurement{session: session, via: keeper.via, target: keeper.endpoint, began: now}
		n.ping(now, free, 0)
	}
}

func (n *node) ping(now micros, m *measurement, previous micros) {
	m.deadline = now + pongTimeout
	if m.via.sockets != nil {
		m.via.sockets.send(measuring, m.target, appendPing(n.out[:0], now, previous))
	}
}

// probed takes a measurement message.
func (n *node) probed(now micros, g *gateway, from netip.AddrPort, b []byte) {
	kind, entries, ok := parseKind(b)
	if !ok {
		return
	}
	p, ok := parseProbe(entries)
	switch {
	case !ok:
	case kind == ping && len(entries) <= maxPingEntries && g.pings.spend(now, pingRate):
		g.sockets.send(measuring, from, appendPong(n.out[:0], n.session, n.ghost(now), entries))
	case kind == pong:
		for i := range n.measurements {
			if m := &n.measurements[i]; m.via == g && m.target == from {
				n.sample(now, m, p)
			}
		}
	}
}

func (n *node) sample(now micros, m *measurement, p probe) {
	// A pong that yields no sample draws no ping, or the exchange might never end.
	if p.ghost == 0 || p.sent < m.began || p.sent > now {
		return
	}
	if p.session != m.session {
		n.unreachable(m.end())
		return
	}
	m.add(2*p.ghost - p.sent - now)
	if p.previous != 0 {
		m.add(p.ghost + p.previous - 2*p.sent)
	}
	if m.count < enoughSamples {
		n.ping(now, m, p.ghost)
		return
	}
	n.measured(now, m.end(), m.median())
}

// retry pings again where a pong is overdue, and returns the next deadline.
func (n *node) retry(now micros) micros {
	next := never
	for i := range n.measurements {
		m := &n.measurements[i]
		if m.via == nil {
			continue
		}
		if now >= m.deadline {
			m.retries++
			if m.retries > maxRetries {
				n.unreachable(m.end())
				continue
			}
			n.ping(now, m, 0)
		}
		next = min(next, m.deadline)
	}
	return next
}

func (m *measurement) add(sample micros) {
	m.samples[m.count] = sample
	m.count++
}

// end frees the slot, and returns the session that it was for.
func (m *measurement) end() id {
	m.via = nil
	return m.session
}

func (m *measurement) median() micros {
	sorted := m.samples[:m.count]
	slices.Sort(sorted)
	return nearest[micros](float64(sorted[(m.count-1)/2]+sorted[m.count/2]) / 4)
}
