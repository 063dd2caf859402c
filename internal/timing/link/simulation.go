package link

import (
	"math/rand/v2"
	"sync"
	"time"

	"tutti/latencycomp"
)

// Conditions are those of a simulated network.
type Conditions struct {
	// A datagram takes Delay, and up to Jitter more.
	Delay, Jitter time.Duration
	// Loss is the share of datagrams that never arrive. 1 is a pulled cable.
	Loss float64
	// Drift is how much faster than host time the clock runs of each peer that
	// joins from now on: 1e-4 is 100 ppm.
	Drift float64
}

// Simulation runs peers for tests, on a fake clock and a network in memory. It
// has no sockets and no goroutines, and the same seed gives the same run. Each
// peer has a clock of its own, but all their States are in the one host time.
//
//	band := link.NewSimulation(1)
//	drummer, _ := band.Join(link.Config{Tempo: 100})
//	band.Advance(time.Second)
//	ours, _ := band.Join(link.Config{Tempo: 120})
//	band.Advance(time.Second) // Both are at 100 now.
type Simulation struct {
	mu         sync.Mutex
	now        latencycomp.HostTime
	random     *rand.Rand
	conditions Conditions
	computers  []*computer
	plugs      []*plug
	flying     []*datagram // in order of arrival
	spare      []*datagram
}

// NewSimulation returns an empty network at host time 0. It loses nothing, and
// takes 100 µs each way.
func NewSimulation(seed uint64) *Simulation {
	return &Simulation{random: rand.New(rand.NewPCG(seed, 0)), conditions: Conditions{Delay: 100 * time.Microsecond}}
}

// SetConditions changes the network from now on. Any thread but the audio thread.
func (s *Simulation) SetConditions(c Conditions) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.conditions = c
}

// Join stands in for the package's [Join]. Any thread but the audio thread.
func (s *Simulation) Join(config Config) (*Peer, error) {
	c := s.newComputer(1)
	return newPeer(config, c, c, c.seed)
}

// Now returns the host time. Any thread but the audio thread.
func (s *Simulation) Now() latencycomp.HostTime {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.now
}

// Advance lets time pass. One thread at a time.
func (s *Simulation) Advance(d time.Duration) { s.AdvanceTo(s.Now().Add(d)) }

// AdvanceTo does all that the peers do up to a host time. The clock never goes
// back. One thread at a time.
func (s *Simulation) AdvanceTo(t latencycomp.HostTime) {
	for {
		// The peers call back, so they run outside the lock.
		switch tick, d := s.next(t); {
		case tick != nil:
			tick()
		case d != nil:
			d.to.receive(d.on, d.from, d.data)
			s.recycle(d)
		default:
			return
		}
	}
}

// next moves the clock to the first alarm or arrival up to a time, and returns
// it. If there is none, it moves the clock to that time.
func (s *Simulation) next(until latencycomp.HostTime) (tick func(), d *datagram) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, c := range s.computers {
		if c.tick != nil && c.alarm <= until {
			tick, until = c.tick, c.alarm
		}
	}
	if len(s.flying) > 0 && s.flying[0].arrives <= until {
		tick = nil
		d = s.flying[0]
		until = d.arrives
		s.flying = append(s.flying[:0], s.flying[1:]...)
	}
	s.now = max(s.now, until)
	return tick, d
}

func (s *Simulation) recycle(d *datagram) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.spare = append(s.spare, d)
}
