package link

import (
	"net/netip"
	"slices"
	"time"

	"tutti/latencycomp"
)

// computer is the clock and the network of one simulated peer. Addresses with
// the same index are on the same cable.
type computer struct {
	sim    *Simulation
	number int
	seed   uint64
	booted time.Duration // how long before host time 0
	drift  float64

	// The simulation's lock guards these.
	listed []address
	alarm  latencycomp.HostTime
	tick   func()
}

func (s *Simulation) newComputer(cables ...int) *computer {
	s.mu.Lock()
	c := &computer{
		sim: s, number: len(s.computers) + 1, seed: s.random.Uint64(), drift: s.conditions.Drift,
		booted: time.Hour + time.Duration(s.random.Int64N(1e11))*time.Microsecond,
	}
	s.computers = append(s.computers, c)
	s.mu.Unlock()
	c.connect(cables...)
	return c
}

// connect replaces the computer's interfaces.
func (c *computer) connect(cables ...int) {
	c.sim.mu.Lock()
	defer c.sim.mu.Unlock()
	c.listed = nil
	for _, cable := range cables {
		ip := netip.AddrFrom4([4]byte{10, byte(cable), byte(c.number >> 8), byte(c.number)})
		c.listed = append(c.listed, address{ip, cable})
	}
}

func (c *computer) now() latencycomp.HostTime { return c.sim.Now() }

func (c *computer) lead() time.Duration { return c.booted + time.Duration(c.drift*float64(c.now())) }

func (c *computer) wakeAt(t latencycomp.HostTime) {
	c.sim.mu.Lock()
	defer c.sim.mu.Unlock()
	c.alarm = t
}

func (c *computer) start(tick func()) {
	c.sim.mu.Lock()
	defer c.sim.mu.Unlock()
	c.tick = tick
}

func (c *computer) stop() { c.start(nil) }

func (c *computer) addresses() ([]address, error) {
	c.sim.mu.Lock()
	defer c.sim.mu.Unlock()
	return c.listed, nil
}

func (c *computer) open(a address, receive receiver) (sockets, error) {
	c.sim.mu.Lock()
	defer c.sim.mu.Unlock()
	p := &plug{c.sim, a, receive}
	c.sim.plugs = append(c.sim.plugs, p)
	return p, nil
}

func (c *computer) close() {}

// plug is the sockets of one simulated address.
type plug struct {
	sim     *Simulation
	address address
	receive receiver
}

type datagram struct {
	arrives latencycomp.HostTime
	to      *plug
	on      channel
	from    netip.AddrPort
	data    []byte
}

func (p *plug) port(on channel) netip.AddrPort {
	return netip.AddrPortFrom(p.address.ip, 40000+uint16(on))
}

func (p *plug) endpoint() netip.AddrPort { return p.port(measuring) }

func (p *plug) send(on channel, to netip.AddrPort, b []byte) {
	p.sim.mu.Lock()
	defer p.sim.mu.Unlock()
	for _, other := range p.sim.plugs {
		switch {
		case other == p || other.address.index != p.address.index:
		case to == group || to == other.port(discovery):
			p.sim.launch(p.port(on), other, discovery, b)
		case to == other.port(measuring):
			p.sim.launch(p.port(on), other, measuring, b)
		}
	}
}

func (p *plug) close() {
	p.sim.mu.Lock()
	defer p.sim.mu.Unlock()
	p.sim.plugs = slices.DeleteFunc(p.sim.plugs, func(other *plug) bool { return other == p })
}

// launch puts a copy of a datagram on its way. It reuses those that have
// arrived, so that a test of allocations sees only the peers'.
func (s *Simulation) launch(from netip.AddrPort, to *plug, on channel, b []byte) {
	if s.random.Float64() < s.conditions.Loss {
		return
	}
	if len(s.spare) == 0 {
		s.spare = append(s.spare, &datagram{data: make([]byte, 0, maxDatagram)})
	}
	d := s.spare[len(s.spare)-1]
	s.spare = s.spare[:len(s.spare)-1]
	takes := s.conditions.Delay + time.Duration(s.random.Float64()*float64(s.conditions.Jitter))
	*d = datagram{s.now.Add(takes), to, on, from, append(d.data[:0], b...)}
	at := len(s.flying)
	for at > 0 && s.flying[at-1].arrives > d.arrives {
		at--
	}
	s.flying = slices.Insert(s.flying, at, d)
}
