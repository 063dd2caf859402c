package mixer

import (
	"tutti/internal/dsp"
	"tutti/internal/media/midi"
	"tutti/internal/platform/hostclock"
	"tutti/internal/timing/transport"
	"tutti/latencycomp"
	"tutti/nodes"
)

// Everything in this file, and in worker.go, run.go and notes.go, happens on an audio
// thread.

const (
	// patience is the percentage of a period for which another process is waited for.
	patience = 70
	// Reading the clock costs as much as a small node, so they are timed in only one
	// block of so many. It is a prime, or it might always miss a node's heavy block.
	timeEvery = 13
)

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
	Serial uint64 // of the plan
	Clock  latencycomp.Clock
	Ahead  nodes.Frames // of the band
}

// Process fills n frames of each output from n frames of each input. It may
// change the inputs. The cable is nil unless the driver carries MIDI.
func (m *Mixer) Process(in, out [][]float32, n int, at latencycomp.HostTime, cable *midi.Cable) {
	defer dsp.FlushDenormals().Restore()
	a := &m.audio
	a.in, a.out, m.notes.cable = in, out, cable
	a.due = hostclock.Now().Add(m.Rate.Duration(nodes.Frames(n)) * patience / 100)
	m.notes.clock.Begin(m.Rate, a.frame, n, at)
	for _, port := range in {
		dsp.Sanitize(port[:n])
	}
	for _, port := range out {
		clear(port[:n])
	}
	for a.offset = 0; a.offset < n; a.offset += a.frames {
		a.frames, a.count = m.adopt(min(n-a.offset, m.MaxBlock)), a.count+1
		if a.timed = !m.Offline && a.count%timeEvery == 0; a.timed {
			m.timedFrames.Add(int64(a.frames))
		}
		m.schedule()
		m.gatherNotes()
		m.Transport.Begin(a.frames, a.plan.transport, m.advice())
		m.processStrips()
		for i := range a.plan.outputs {
			m.crew.workers[0].play(&a.plan.outputs[i])
		}
		m.sendClock()
		m.flushNotes()
		m.notes.clock.Advance(a.frames)
		a.frame += nodes.Frames(a.frames)
	}
	for _, port := range out {
		dsp.Sanitize(port[:n])
	}
	m.status.Store(Status{m.Transport.Status(a.plan.total + a.plan.device.Output), a.plan.serial, m.notes.clock, a.plan.ahead()})
}

// adopt takes up the newest plan. If that is not due yet, it cuts the n frames
// short where it is.
func (m *Mixer) adopt(n int) int {
	a, newest := &m.audio, m.newest.Load()
	if newest == a.plan {
		return n
	}
	if wait := newest.notBefore - a.frame; wait > 0 && a.plan != nil {
		return int(min(nodes.Frames(n), wait))
	}
	a.plan = newest
	m.adopted.Store(newest.serial)
	return n
}
