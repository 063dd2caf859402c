package link

import (
	"math/rand/v2"
	"net/netip"
)

// node is the protocol as a state machine. It has no clock, lock or goroutine:
// it is told the local time, and advance must follow whatever else is called.
type node struct {
	random *rand.Rand
	self   id

	session   id
	offset    micros // ghost time less local time
	line      timeline
	peers     int
	refoundAt micros
	measureAt micros
	losers    losers

	transport transport
	changes   Changes

	gateways     []*gateway
	members      members
	measurements [maxMeasurements]measurement
	out          [maxDatagram]byte
}

func (n *node) ghost(local micros) micros { return local + n.offset }

// receive takes a datagram from one of a gateway's sockets.
func (n *node) receive(now micros, g *gateway, on channel, from netip.AddrPort, b []byte) {
	switch {
	case g.sockets == nil || len(b) > maxDatagram || !unicast(from):
	case on == discovery:
		n.hear(now, g, from, b)
	default:
		n.probed(now, g, from, b)
	}
}

// advance does all that is due, and returns when there will be more.
func (n *node) advance(now micros) micros {
	next := n.members.expire(now)
	next = min(next, n.retry(now))
	next = min(next, n.countPeers(now))
	next = min(next, n.remeasure(now))
	for _, g := range n.gateways {
		next = min(next, n.keepAlive(now, g))
	}
	return next
}
