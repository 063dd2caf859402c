package mixer

import (
	"tutti/internal/dsp"
	"tutti/internal/hostclock"
	"tutti/internal/midi"
	"tutti/internal/transport"
	"tutti/latencycomp"
	"tutti/nodes"
)

// Everything in this file, run.go and notes.go happens on the audio thread.

// patience is the percentage of a period for which another process is waited for.
const patience = 70

// audioState is the block that is being made.
type audioState struct {
	plan    *plan
	in, out [][]float32
	offset  int // of the block within in and out
	frames  int
	frame   nodes.Frames // the engine's count at the block's start
	time    latencycomp.HostTime
	due     latencycomp.HostTime // for nodes in other processes

	block                             nodes.Block
	carried, side, direct, dry, quiet dsp.Stereo // scratch
}

func newAudioState(n int) audioState {
	return audioState{
		carried: dsp.NewStereo(n), side: dsp.NewStereo(n), direct: dsp.NewStereo(n),
		dry: dsp.NewStereo(n), quiet: dsp.NewStereo(n),
	}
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
		a.frames = m.adopt(min(n-a.offset, m.MaxBlock))
		a.time = m.notes.clock.TimeAt(a.frame)
		m.schedule()
		m.gatherNotes()
		m.Transport.Begin(a.frames, a.plan.transport, m.advice())
		for i := range a.plan.strips {
			m.processStrip(&a.plan.strips[i])
		}
		for i := range a.plan.outputs {
			m.play(&a.plan.outputs[i])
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
	if wait := newest.notBefore - a.frame; wait > 0 && a.plan != nil {
		return int(min(nodes.Frames(n), wait))
	}
	a.plan = newest
	m.adopted.Store(newest.serial)
	return n
}

func (m *Mixer) cut(s dsp.Stereo) dsp.Stereo { return dsp.Slice(s, 0, m.audio.frames) }

func (m *Mixer) processStrip(s *stripStep) {
	audio := m.gather(s.pre, s.inputs)
	for i := range s.inputs {
		m.passNotes(&s.inputs[i], &s.notes)
	}
	for i := range s.slots {
		m.notesIn(&s.slots[i], &s.notes)
		m.processSlot(&s.slots[i], audio)
		m.notesOut(&s.slots[i], &s.notes)
	}
	faded := dsp.Copy(s.post, audio)
	for side, gain := range s.gain {
		// The meter ignores mute, so that a level can be set in silence.
		s.peaks[side].Raise(dsp.Peak(audio[side]) * gain)
		if s.mute {
			gain = 0
		}
		s.fader[side].Set(gain)
		s.fader[side].Scale(faded[side])
	}
	if s.tap == nil {
		return
	}
	if s.afterFader {
		audio = faded
	}
	for done := 0; done < m.audio.frames; {
		moment, holds := m.Transport.At(m.audio.frame + nodes.Frames(done) - s.takeLate)
		end := done + min(holds, m.audio.frames-done)
		s.tap.Write(dsp.Slice(audio, done, end), moment)
		done = end
	}
}

// gather sums routes into a buffer.
func (m *Mixer) gather(into dsp.Stereo, routes []routeStep) dsp.Stereo {
	into = m.cut(into)
	dsp.Clear(into)
	for i := range routes {
		if !routes[i].midi {
			dsp.Add(into, m.carry(&routes[i]))
		}
	}
	return into
}

// carry returns what arrives at the far end of a route.
func (m *Mixer) carry(r *routeStep) dsp.Stereo {
	audio := dsp.Copy(m.audio.carried, m.cut(m.source(r.wire)))
	r.gain.Set(r.set.gain)
	r.gain.Apply(audio)
	r.line.Process(audio, r.set.delay)
	if r.set.leaving {
		r.stay.Set(0)
		if r.stay.Apply(audio); r.stay.At(0) && !r.faded.Swap(true) {
			m.stale.Store(true)
		}
	}
	return audio
}

func (m *Mixer) source(w wire) dsp.Stereo {
	switch {
	case w.from != nil && w.pre:
		return w.from.pre
	case w.from != nil:
		return w.from.post
	case w.to == nil:
		return w.slot.send
	}
	audio := m.audio.quiet
	for side, port := range w.ports {
		if port < len(m.audio.in) {
			audio[side] = m.audio.in[port][m.audio.offset:]
		}
	}
	return audio
}

// play adds a route to the device's outputs. One port gets both sides.
func (m *Mixer) play(r *routeStep) {
	if m.passNotes(r, &m.notes.outgoing); r.midi {
		return
	}
	audio, pair, gain := m.carry(r), r.ports, float32(1)
	if len(m.audio.out) == 1 && pair[0] == 0 {
		pair[1] = 0
	}
	if pair.Mono() {
		gain = 0.5
	}
	for side, port := range pair {
		if port < len(m.audio.out) {
			dsp.Mix(m.audio.out[port][m.audio.offset:], audio[side], gain)
		}
	}
}
