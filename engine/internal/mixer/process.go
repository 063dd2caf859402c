package mixer

import (
	"tutti/engine/internal/transport"
	"tutti/internal/dsp"
	"tutti/latencycomp"
	"tutti/nodes"
)

// Everything in this file and in run.go happens on the audio thread.

// audioState is the block that is being made.
type audioState struct {
	plan    *plan
	in, out [][]float32
	offset  int // of the block within in and out
	frames  int
	frame   nodes.Frames // the engine's count at the block's start
	time    latencycomp.HostTime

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
}

// Process fills n frames of each output from n frames of each input. It may
// change the inputs.
func (m *Mixer) Process(in, out [][]float32, n int, at latencycomp.HostTime) {
	defer dsp.FlushDenormals().Restore()
	a := &m.audio
	a.plan, a.in, a.out = m.newest.Load(), in, out
	m.adopted.Store(a.plan.serial)
	for _, port := range in {
		dsp.Sanitize(port[:n])
	}
	for _, port := range out {
		clear(port[:n])
	}
	for a.offset = 0; a.offset < n; a.offset += a.frames {
		a.frames = min(n-a.offset, m.MaxBlock)
		a.frame = m.Transport.Begin(a.frames, a.plan.transport)
		a.time = at.Add(m.Rate.Duration(nodes.Frames(a.offset)))
		for i := range a.plan.strips {
			m.processStrip(&a.plan.strips[i])
		}
		for i := range a.plan.outputs {
			m.play(&a.plan.outputs[i])
		}
	}
	for _, port := range out {
		dsp.Sanitize(port[:n])
	}
	m.status.Store(Status{m.Transport.Status(a.plan.total + a.plan.device.Output), a.plan.serial})
}

func (m *Mixer) cut(s dsp.Stereo) dsp.Stereo { return dsp.Slice(s, 0, m.audio.frames) }

func (m *Mixer) processStrip(s *stripStep) {
	audio := m.gather(s.pre, s.inputs)
	for i := range s.slots {
		m.processSlot(&s.slots[i], audio)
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
		dsp.Add(into, m.carry(&routes[i]))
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
