package link

import (
	"fmt"
	"math"
	"math/rand/v2"
	"sync"
	"time"

	"tutti/latencycomp"
	"tutti/nodes"
)

// Config is how a peer begins. An older session replaces its tempo and grid.
type Config struct {
	Tempo nodes.Tempo
	// The session that we found has Beat at the host time At. Zero is now.
	Beat nodes.Beats
	At   latencycomp.HostTime
	// Playing is the first value of State.Playing. No peer is told.
	Playing       bool
	StartStopSync bool
}

// Peer is our place in a Link session.
type Peer struct {
	board board

	clock   clock
	network network
	closing sync.Once

	mu     sync.Mutex
	node   node
	lead   time.Duration // local time less host time
	scanAt micros
	closed bool
}

// Join opens sockets on every interface, founds a session, and from then on
// merges with any that it meets. Control thread.
func Join(config Config) (*Peer, error) {
	return newPeer(config, newSystemClock(), newUDP(), rand.Uint64())
}

// newPeer takes over a clock and a network, and ends them even if it fails.
func newPeer(config Config, c clock, net network, seed uint64) (*Peer, error) {
	if !(config.Tempo > 0) || math.IsNaN(float64(config.Beat)) {
		net.close()
		return nil, fmt.Errorf("cannot start Link at tempo %v and beat %v", config.Tempo, config.Beat)
	}
	if config.At == 0 {
		config.At = c.now()
	}
	p := &Peer{clock: c, network: net, lead: c.lead()}
	p.do(func(n *node, now micros) {
		n.random, n.members = rand.New(rand.NewPCG(seed, 0)), make(members, 0, maxMembers)
		n.line = timeline{beatLength(config.Tempo), toMicrobeats(config.Beat), p.local(config.At)}
		n.transport = transport{sync: config.StartStopSync, playing: config.Playing, beat: n.line.beat}
		n.found(now)
	})
	if served, err := p.scan(); err != nil && served == 0 {
		p.Close()
		return nil, fmt.Errorf("cannot reach the network for Link: %w", err)
	}
	c.start(p.tick)
	return p, nil
}

// Close says goodbye, and returns when every goroutine has ended. State then
// keeps the last grid, with no peers, and the setters do nothing. Control thread.
func (p *Peer) Close() {
	p.closing.Do(func() {
		p.clock.stop()
		p.do(func(n *node, _ micros) {
			for len(n.gateways) > 0 {
				n.closeGateway(n.gateways[0])
			}
			p.closed = true
		})
		p.network.close()
	})
}

// State returns the session as it is now, with no lock and no allocation. Any
// thread, the audio thread too.
func (p *Peer) State() State { return p.board.read() }

// SetTempo changes everyone's tempo, and keeps the beat that falls at a host
// time. The session has only one line, so this holds at once even for a time to
// come. Setting the tempo that is in force sends nothing. Control thread.
func (p *Peer) SetTempo(tempo nodes.Tempo, at latencycomp.HostTime) {
	if !math.IsNaN(float64(tempo)) {
		p.do(func(n *node, now micros) { n.setTempo(now, beatLength(tempo), p.local(at)) })
	}
}

// SetPlaying notes a start or a stop at a host time. With sync on, each call is
// a request to the peers, so do not call it to follow one of theirs. Control thread.
func (p *Peer) SetPlaying(playing bool, at latencycomp.HostTime) {
	p.do(func(n *node, now micros) { n.setPlaying(now, playing, p.local(at)) })
}

// SetStartStopSync chooses whether starts and stops are shared from now on.
// Turning it on starts and stops nobody, here or elsewhere. Control thread.
func (p *Peer) SetStartStopSync(on bool) {
	p.do(func(n *node, _ micros) { n.transport.sync = on })
}

// MoveGrid puts a session beat at a host time, within 2 µs. With peers it
// does nothing and reports false: the grid is theirs too. Control thread.
func (p *Peer) MoveGrid(beat nodes.Beats, at latencycomp.HostTime) (moved bool) {
	if !math.IsNaN(float64(beat)) {
		p.do(func(n *node, now micros) { moved = n.moveGrid(now, toMicrobeats(beat), p.local(at)) })
	}
	return moved
}

// do is the one way to the node. It publishes the result, and sets the alarm.
func (p *Peer) do(event func(n *node, now micros)) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.closed {
		return
	}
	n, now := &p.node, p.local(p.clock.now())
	event(n, now)
	p.clock.wakeAt(p.host(min(n.advance(now), now+alivePeriod, p.scanAt)))
	p.board.post(State{
		Peers: n.peers, Tempo: n.line.tempo(), Changes: n.changes,
		Playing: n.transport.playing, PlayBeat: toBeats(n.transport.beat),
		beat: toBeats(n.line.beat), at: p.host(n.line.time - n.offset), perBeat: 1000 * float64(n.line.perBeat),
	})
}

func (p *Peer) tick() {
	var scan bool
	p.do(func(_ *node, now micros) { p.lead, scan = p.clock.lead(), now >= p.scanAt })
	if scan {
		_, _ = p.scan() // What fails is tried again by the next scan.
	}
}

func (p *Peer) local(t latencycomp.HostTime) micros {
	return micros(t.Add(p.lead+time.Microsecond/2) / 1000)
}

func (p *Peer) host(local micros) latencycomp.HostTime {
	return latencycomp.HostTime(1000 * local).Add(-p.lead)
}
