package mixer

import (
	"sync/atomic"

	"tutti/engine/session"
	"tutti/internal/dsp"
	"tutti/internal/media/midi"
	"tutti/internal/platform/hostclock"
	"tutti/internal/platform/lockfree"
	"tutti/internal/timing/transport"
	"tutti/latencycomp"
	"tutti/nodes"
)

// Everything in this file, and in worker.go, run.go and notes.go, happens on an audio
// thread, unless it says otherwise.

const (
	// patience is the percentage of a period for which another process is waited for.
	patience = 70
	// Reading the clock costs as much as a small node, so they are timed in only one
	// block of so many. It is a prime, or it might always miss a node's heavy block.
	timeEvery = 13
)

// processor is the audio side of a mixer.
type processor struct {
	Config

	// From the control goroutine.
	newest    atomic.Pointer[plan]
	panics    atomic.Uint32
	abandoned atomic.Bool // the mixer is closed, so no node may be called any more

	// To the control goroutine.
	adopted     atomic.Uint64 // the serial of the plan that is playing
	stale       atomic.Bool   // a latency has changed, or a part has faded out
	status      *lockfree.Latest[Status]
	timedFrames atomic.Int64
	// played and acted repeat the serial and the count of transport actions of the last
	// status, for any goroutine.
	played, acted atomic.Uint64

	agenda agenda
	pool   pool
	audio  audioState
	notes  noteState
	band   syncState
}

// newProcessor is for the control goroutine.
func newProcessor(c Config) *processor {
	p := &processor{Config: c, status: lockfree.NewLatest[Status](), notes: newNoteState()}
	p.startWorkers()
	return p
}

// audioState is the block that is being made. Workers only read it.
type audioState struct {
	plan    *plan
	in, out [][]float32
	offset  int // of the block within in and out
	frames  int
	frame   nodes.Frames // the engine's count at the block's start
	count   uint32       // of blocks
	timed   bool
	due     latencycomp.HostTime // for nodes in other processes
}

// Status is what the audio thread says after each block.
type Status struct {
	transport.Status
	Serial uint64 // of the plan, or of its latest update
	Clock  latencycomp.Clock
	Ahead  nodes.Frames // of the band
}

func (p *processor) process(in, out [][]float32, n int, at latencycomp.HostTime, cable *midi.Cable) {
	defer dsp.FlushDenormals().Restore()
	a := &p.audio
	a.in, a.out = in, out
	a.due = hostclock.Now().Add(p.Rate.Duration(nodes.Frames(n)) * patience / 100)
	p.notes.cable = cable
	p.notes.clock.Begin(p.Rate, a.frame, n, at)
	for _, port := range in {
		dsp.Sanitize(port[:n])
	}
	for _, port := range out {
		clear(port[:n])
	}
	for a.offset = 0; a.offset < n; a.offset += a.frames {
		a.frames = p.adopt(min(n-a.offset, p.MaxBlock))
		a.count++
		a.timed = !p.Offline && a.count%timeEvery == 0
		if a.timed {
			p.timedFrames.Add(int64(a.frames))
		}
		p.schedule()
		p.gatherNotes()
		p.Transport.Begin(a.frames, a.plan.transport, p.advice())
		p.processStrips()
		if p.abandoned.Load() {
			return // A node has come back from hanging, and another mixer has the ports now.
		}
		for i := range a.plan.outputs {
			p.pool.workers[0].play(&a.plan.outputs[i])
		}
		p.sendClock()
		p.flushNotes()
		p.notes.clock.Advance(a.frames)
		a.frame += nodes.Frames(a.frames)
	}
	for _, port := range out {
		dsp.Sanitize(port[:n])
	}
	p.report()
}

func (p *processor) report() {
	plan := p.audio.plan
	status := Status{p.Transport.Status(plan.total + plan.device.Output), p.agenda.taken.serial, p.notes.clock, plan.ahead()}
	p.status.Store(status)
	if p.played.Load() != status.Serial || p.acted.Load() != status.Done {
		p.played.Store(status.Serial)
		p.acted.Store(status.Done)
	}
	if p.notes.heardControl && p.Doorbell != nil {
		p.Doorbell.Ring()
	}
	p.notes.heardControl = false
}

// adopt takes up the newest plan and its updates. If the plan or a change is not due yet, it
// cuts the n frames short where it is.
func (p *processor) adopt(n int) int {
	a := &p.audio
	if newest := p.newest.Load(); newest != a.plan {
		if wait := newest.notBefore - a.frame; wait > 0 && a.plan != nil {
			n = int(min(nodes.Frames(n), wait))
		} else {
			a.plan = newest
			p.adopted.Store(newest.serial)
		}
	}
	for u := p.agenda.taken.next.Load(); u != nil && u.plan <= a.plan.serial; u = u.next.Load() {
		p.agenda.take(u, a.frame)
		a.plan.transport = u.transport
	}
	return p.agenda.applyDue(a.frame, n)
}

// abandon makes sure that no node is called again, and returns those that are being called
// at this moment. Control goroutine.
func (p *processor) abandon() (inside []session.ID) {
	if p.abandoned.Swap(true) {
		return nil
	}
	for _, w := range p.pool.workers {
		if id := w.inside.Load(); id != 0 {
			inside = append(inside, session.ID(id))
		}
	}
	if len(inside) == 0 {
		p.Loop.Go(p.pool.stop, nil)
	}
	return inside
}
