package link

import (
	"net/netip"
	"slices"
)

const (
	alivePeriod = 250 * millisecond
	aliveGap    = 50 * millisecond
	ownTTL      = 5
	// A longer claim would let one burst of datagrams hold the table for minutes.
	maxTTL = 15
)

// gateway is our presence on one local address.
type gateway struct {
	address address
	sockets sockets // nil unless open

	aliveAt          micros // when the next Alive is wanted
	quietUntil       micros
	strangers, pings budget

	// A ByeBye comes to another socket than a Response, and can overtake it.
	departed      id
	departedUntil micros
}

func (n *node) addGateway(now micros, g *gateway, s sockets) {
	g.sockets, g.aliveAt = s, now
	n.gateways = append(n.gateways, g)
}

func (n *node) closeGateway(g *gateway) {
	g.sockets.send(discovery, group, appendHeader(n.out[:0], header{byeBye, 0, n.self}))
	g.sockets.close()
	g.sockets = nil
	n.members.remove(func(m member) bool { return m.via == g })
	n.gateways = slices.DeleteFunc(n.gateways, func(other *gateway) bool { return other == g })
}

// announce asks for an Alive on every address, since our state has changed.
func (n *node) announce(now micros) {
	for _, g := range n.gateways {
		g.aliveAt = min(g.aliveAt, now)
	}
}

// keepAlive sends the Alive that is due, and returns the time of the next. It
// waits out the gap after a message, but only once: in a large session the
// Responses never leave such a gap.
func (n *node) keepAlive(now micros, g *gateway) micros {
	if due := min(max(g.aliveAt, g.quietUntil), g.aliveAt+aliveGap); now < due {
		return due
	}
	n.tell(now, g, alive, group)
	g.aliveAt = now + alivePeriod
	return g.aliveAt
}

func (n *node) tell(now micros, g *gateway, kind byte, to netip.AddrPort) {
	b := appendHeader(n.out[:0], header{kind, ownTTL, n.self})
	b = appendReport(b, report{n.line, n.session, n.transport.shared, g.sockets.endpoint()})
	g.sockets.send(discovery, to, b)
	g.quietUntil = now + aliveGap
}

// hear takes a discovery message.
func (n *node) hear(now micros, g *gateway, from netip.AddrPort, b []byte) {
	h, entries, ok := parseHeader(b)
	if !ok || h.from == n.self {
		return
	}
	if h.kind == byeBye {
		n.members.remove(func(m member) bool { return m.id == h.from && m.via == g })
		g.departed, g.departedUntil = h.from, now+alivePeriod
		return
	}
	if h.kind == response && h.from == g.departed && now < g.departedUntil {
		return
	}
	// Each member has a budget of its own, so a flood does not shut out the band.
	m := n.members.find(h.from, g)
	if (m == nil && !g.strangers.spend(now, strangerRate)) || (m != nil && !m.budget.spend(now, memberRate)) {
		return
	}
	r, ok := parseReport(entries)
	if !ok {
		return
	}
	// Otherwise one datagram could turn our pings on any host that we can reach.
	if r.endpoint.Addr() != from.Addr() {
		r.endpoint = netip.AddrPort{}
	}
	if h.kind == alive {
		n.tell(now, g, response, from)
	}
	if m == nil {
		m = n.members.add(h.from, g, n.session)
		if m == nil {
			return
		}
	}
	m.report, m.expires = r, now+micros(min(h.ttl, maxTTL)+1)*second
	if r.session != n.session {
		n.meet(now, r.session)
		return
	}
	n.hearTimeline(now, r.line)
	n.hearRequest(now, r.request)
}
