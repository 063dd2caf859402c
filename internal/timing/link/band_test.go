package link

import (
	"bytes"
	"math"
	"net/netip"
	"testing"
	"time"

	. "tutti/internal/testkit"
	"tutti/latencycomp"
	"tutti/nodes"
)

const (
	us = time.Microsecond
	ms = time.Millisecond
)

// band is a simulation, and the test that runs it.
type band struct {
	*Simulation
	t testing.TB
}

func newBand(t testing.TB, seed uint64) band { return band{NewSimulation(seed), t} }

// add starts a peer on some cables, and lets no time pass.
func (b band) add(config Config, cables ...int) (*Peer, *computer) {
	b.t.Helper()
	c := b.newComputer(cables...)
	p, err := newPeer(config, c, c, c.seed)
	OK(b.t, err)
	return p, c
}

// join starts a peer and lets a second pass, so that the next is the younger.
func (b band) join(config Config) *Peer {
	b.t.Helper()
	p, err := b.Join(config)
	OK(b.t, err)
	b.Advance(time.Second)
	return p
}

// together fails the test unless the peers make up one session on one grid.
func (b band) together(tempo nodes.Tempo, within time.Duration, peers ...*Peer) {
	b.t.Helper()
	for i, p := range peers {
		s := p.State()
		if off := apart(peers[0].State(), s, b.Now()); s.Peers != len(peers)-1 || !near(s.Tempo, tempo) || off > within {
			b.t.Fatalf("peer %d has %d peers at %v BPM, %v off; want %d at %v within %v",
				i, s.Peers, s.Tempo, off, len(peers)-1, tempo, within)
		}
	}
}

// near allows for a beat that is rounded to a microsecond.
func near(a, b nodes.Tempo) bool { return math.Abs(float64(60e6/a-60e6/b)) <= 0.5 }

// apart returns how far two grids are from each other at a time.
func apart(a, b State, t latencycomp.HostTime) time.Duration {
	return time.Duration(b.TimeAt(a.BeatAt(t)) - t).Abs()
}

// puppet is a computer that sends what the test tells it to.
type puppet struct {
	sockets
	sim   *Simulation
	heard []heard
	// answer takes the entries of each ping, if it is set.
	answer func(from netip.AddrPort, entries []byte)
}

type heard struct {
	at   latencycomp.HostTime
	from netip.AddrPort
	data []byte
}

func (b band) puppet() *puppet {
	p, c := &puppet{sim: b.Simulation}, b.newComputer(1)
	var err error
	p.sockets, err = c.open(c.listed[0], func(_ channel, from netip.AddrPort, data []byte) {
		p.heard = append(p.heard, heard{b.Now(), from, bytes.Clone(data)})
		if kind, entries, ok := parseKind(data); ok && kind == ping && p.answer != nil {
			p.answer(from, entries)
		}
	})
	OK(b.t, err)
	return p
}

func (p *puppet) say(kind byte, who id, r report) {
	if !r.endpoint.IsValid() {
		r.endpoint = p.endpoint()
	}
	p.send(discovery, group, appendReport(appendHeader(nil, header{kind, ownTTL, who}), r))
}

// keepTime answers pings for a session that was founded at a host time.
func (p *puppet) keepTime(session id, founded latencycomp.HostTime) {
	p.answer = func(from netip.AddrPort, entries []byte) {
		p.send(measuring, from, appendPong(nil, session, micros(p.sim.Now()-founded)/1000, entries))
	}
}

// got returns the messages of one kind that have come.
func (p *puppet) got(magic string, kind byte) (list []heard) {
	for _, h := range p.heard {
		if bytes.HasPrefix(h.data, append([]byte(magic), kind)) {
			list = append(list, h)
		}
	}
	return list
}

// lastAlive returns what was announced last.
func (p *puppet) lastAlive() (header, report) {
	list := p.got(discoveryMagic, alive)
	h, entries, _ := parseHeader(list[len(list)-1].data)
	r, _ := parseReport(entries)
	return h, r
}

// at100 is a report from a session at 100 BPM.
func at100(session id) report { return report{line: timeline{perBeat: 600000}, session: session} }
