package link

import (
	"math"
	"sync/atomic"

	"tutti/latencycomp"
	"tutti/nodes"
)

const boardSlots = 8

// board carries the newest State from one writer to any number of readers, and
// never allocates. The writer fills a slot that is not the newest, so a reader
// does not wait for it even if it is preempted. A reader tries again only when
// seven states were posted during its reading.
type board struct {
	slots  [boardSlots]slot
	posted atomic.Uint64
	last   State // the state that was posted last; only the writer uses it
}

type slot struct {
	peers, at                      atomic.Int64
	tempo, playBeat, beat, perBeat atomicFloat
	tempos, startStops, grids      atomic.Uint32
	playing                        atomic.Bool
}

type atomicFloat struct{ bits atomic.Uint64 }

func (f *atomicFloat) load() float64 { return math.Float64frombits(f.bits.Load()) }

func (f *atomicFloat) store(x float64) { f.bits.Store(math.Float64bits(x)) }

func (b *board) post(s State) {
	if s == b.last {
		return
	}
	b.last = s
	to := &b.slots[(b.posted.Load()+1)%boardSlots]
	to.peers.Store(int64(s.Peers))
	to.tempo.store(float64(s.Tempo))
	to.playing.Store(s.Playing)
	to.playBeat.store(float64(s.PlayBeat))
	to.tempos.Store(s.Changes.Tempo)
	to.startStops.Store(s.Changes.StartStop)
	to.grids.Store(s.Changes.Grid)
	to.beat.store(float64(s.beat))
	to.at.Store(int64(s.at))
	to.perBeat.store(s.perBeat)
	b.posted.Add(1)
}

func (b *board) read() State {
	for {
		newest := b.posted.Load()
		from := &b.slots[newest%boardSlots]
		s := State{
			Peers:    int(from.peers.Load()),
			Tempo:    nodes.Tempo(from.tempo.load()),
			Playing:  from.playing.Load(),
			PlayBeat: nodes.Beats(from.playBeat.load()),
			Changes:  Changes{from.tempos.Load(), from.startStops.Load(), from.grids.Load()},
			beat:     nodes.Beats(from.beat.load()),
			at:       latencycomp.HostTime(from.at.Load()),
			perBeat:  from.perBeat.load(),
		}
		if b.posted.Load()-newest < boardSlots-1 {
			return s
		}
	}
}
