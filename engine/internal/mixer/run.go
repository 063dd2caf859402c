package mixer

import (
	"tutti/internal/dsp"
	"tutti/nodes"
)

// processSlot passes audio through a slot:
//
//	out = (1 - feed·mix)·in + mix·wet,  wet = node(feed·in)
//
// Both ramps rest at 1. While bypassed, the node goes on running, and wet is
// its input delayed by its latency, so that nothing else has to move. A node
// with a tail is fed silence instead, and its input goes round it.
func (m *Mixer) processSlot(s *slotStep, audio dsp.Stereo) {
	a := &m.audio
	s.align.Process(audio, s.set.wait)
	var side dsp.Stereo
	if len(s.side) > 0 || s.node != nil && s.kind.Side >= nodes.DeviceInput {
		side = m.gather(a.side, s.side)
	}
	s.steer()
	var direct dsp.Stereo
	feed, resting := s.feed, s.feed.At(1) && s.mix.At(1)
	if !resting {
		direct = dsp.Copy(a.direct, audio)
		s.feed.Apply(audio)
	}
	dry := dsp.Copy(a.dry, audio)
	s.dry.Process(dry, s.set.latency)
	if spill := s.spill; spill.At(0) {
		m.run(s, audio, side, dry)
	} else {
		spill.Blend(audio, m.cut(a.quiet))
		m.run(s, audio, side, audio)
		spilt := dsp.Copy(a.carried, dry)
		s.spill.Apply(spilt)
		dsp.Add(audio, spilt)
	}
	s.bypass.Blend(audio, dry)
	if resting {
		return
	}
	for i := range audio[0] {
		mix := s.mix.Next()
		keep := 1 - feed.Next()*mix
		audio[0][i] = keep*direct[0][i] + mix*audio[0][i]
		audio[1][i] = keep*direct[1][i] + mix*audio[1][i]
	}
	if s.set.state != present && s.mix.At(0) && !s.faded.Swap(true) {
		m.stale.Store(true)
	}
}

func (s *slotStep) steer() {
	switch s.set.state {
	case present:
		s.feed.Set(1)
		s.mix.Set(1)
	case moving:
		s.feed.Set(0)
		s.mix.Set(0)
	case leaving:
		s.mix.Set(0)
	}
	var bypass, spill float32
	if s.set.bypass && s.node != nil && s.kind.Tail {
		spill = 1
	}
	if s.set.bypass && spill == 0 || s.failure.Load() != nil {
		bypass = 1
	}
	s.bypass.Set(bypass)
	s.spill.Set(spill)
}

// run calls the node. One that has failed holds its last good frame, which the
// bypass then fades away. For what it misses there is a stand-in.
func (m *Mixer) run(s *slotStep, audio, side, standIn dsp.Stereo) {
	if s.node == nil {
		return
	}
	dsp.Clear(s.send)
	last := s.seam.last
	if s.failure.Load() == nil {
		m.call(s, audio, side, standIn)
		if s.failure.Load() == nil && (!dsp.Finite(audio[0]) || !dsp.Finite(audio[1])) {
			s.failure.Store(&notNumbers)
		}
	}
	if s.failure.Load() == nil {
		return
	}
	s.bypass.Set(1)
	s.seam.last = last
	for i := range audio[0] {
		audio[0][i], audio[1][i] = last[0], last[1]
	}
}

// call cuts the block wherever the transport changes, as the node sees it.
func (m *Mixer) call(s *slotStep, audio, side, standIn dsp.Stereo) {
	defer func() {
		if recover() != nil {
			s.failure.Store(&crashed)
		}
	}()
	a, b := &m.audio, &m.audio.block
	for done := 0; done < a.frames; {
		now, nowHolds := m.Transport.At(a.frame + nodes.Frames(done))
		then, thenHolds := now, nowHolds
		if s.set.shift != 0 {
			then, thenHolds = m.Transport.At(a.frame + nodes.Frames(done) - s.set.shift)
		}
		end := done + min(nowHolds, thenHolds, a.frames-done)
		start := a.time.Add(m.Rate.Duration(nodes.Frames(done)))
		*b = nodes.Block{
			Audio: dsp.Slice(audio, done, end), Values: s.set.values, Sync: then.Sync, Now: now.Sync, Device: a.plan.device,
			HostTime: s.clock.Next(start, s.set.presentation, m.Rate.Duration(nodes.Frames(end-done))),
			Frame:    a.frame + nodes.Frames(done), Clock: m.notes.clock, Lag: s.set.lag, Due: a.due,
		}
		m.notesFor(b, done, end)
		if side[0] != nil {
			b.Side = dsp.Slice(side, done, end)
		}
		if s.send[0] != nil {
			b.Send = dsp.Slice(s.send, done, end)
		}
		s.node.Process(b)
		m.notesFrom(b, done)
		if b.Missed {
			dsp.Copy(dsp.Slice(audio, done, end), dsp.Slice(standIn, done, end))
		}
		s.seam.join(dsp.Slice(audio, done, end), b.Missed)
		done = end
	}
}
