package link

import (
	"errors"
	"net/netip"
	"slices"
)

const (
	scanPeriod  = 5 * second
	maxGateways = 32
)

// scan serves the addresses that have come, and leaves those that have gone. It
// lists and opens them outside the lock, because both can be slow.
func (p *Peer) scan() (served int, err error) {
	addresses, err := p.network.addresses()
	var fresh []address
	p.do(func(n *node, now micros) {
		p.scanAt = now + scanPeriod
		for i := len(n.gateways) - 1; i >= 0 && err == nil; i-- {
			if !slices.Contains(addresses, n.gateways[i].address) {
				n.closeGateway(n.gateways[i])
			}
		}
		for _, a := range addresses {
			if !slices.ContainsFunc(n.gateways, func(g *gateway) bool { return g.address == a }) {
				fresh = append(fresh, a)
			}
		}
		served = len(n.gateways)
	})
	for _, a := range fresh {
		if served == maxGateways {
			break
		}
		if failure := p.serve(a); failure != nil {
			err = errors.Join(err, failure)
		} else {
			served++
		}
	}
	return served, err
}

func (p *Peer) serve(a address) error {
	g := &gateway{address: a}
	s, err := p.network.open(a, func(on channel, from netip.AddrPort, b []byte) {
		p.do(func(n *node, now micros) { n.receive(now, g, on, from, b) })
	})
	if err != nil {
		return err
	}
	added := false
	p.do(func(n *node, now micros) {
		n.addGateway(now, g, s)
		added = true
	})
	if !added { // The peer has closed meanwhile.
		s.close()
	}
	return nil
}
