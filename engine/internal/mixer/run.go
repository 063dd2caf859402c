package mixer

import (
	"math"
	"time"

	"tutti/internal/dsp"
	"tutti/internal/hosting/optional"
	"tutti/internal/platform/hostclock"
	"tutti/latencycomp"
	"tutti/nodes"
)

// inaudible is 180 dB down. A tail that has stayed below it is over.
const inaudible = 1e-9

// follow takes up a new plan, or a failure.
func (s *slotStep) follow(p *plan) {
	if s.played != p || s.failure.Load() != nil {
		s.adopt(p)
	}
}

func (s *slotStep) adopt(p *plan) {
	s.set.values = s.values.now
	s.set.bypass = s.bypassed.now
	if !s.set.same(&s.was) {
		s.idle = 0
		s.gauge.forget()
	}
	s.played = p
	s.was = s.set
	s.plain = false
	s.steer()
}

// start hands the first of some slots its block ahead of the call, and those that can
// take their audio straight from the one before. It returns how many that makes.
func (w *worker) start(slots []slotStep, sig *signal) (count int) {
	if slots[0].rest > 0 && sig.silent() || !w.lay(&slots[0], sig, nil) {
		return 0
	}
	for count = 1; count < len(slots); count++ {
		before, s := &slots[count-1], &slots[count]
		s.follow(w.audio.plan)
		if !s.set.starts || s.rest > 0 || !before.transparent() || !w.lay(s, sig, before.Starter) {
			break
		}
	}
	since := hostclock.Now()
	slots[0].Starter.Start()
	w.abroad += time.Duration(hostclock.Now() - since)
	return count
}

// lay succeeds only if the node is sure to get the chain's audio as it is, and in one piece.
func (w *worker) lay(s *slotStep, sig *signal, before optional.Starter) bool {
	if !s.feed.At(1) || !s.spill.At(0) || !s.align.Idle() || s.failure.Load() != nil {
		return false
	}
	clock := s.clock
	whole := w.fill(s, &sig.audio, nil, 0) == w.audio.frames
	s.clock = clock
	return whole && s.Starter.Lay(&w.block, before)
}

// transparent reports whether what the node puts out goes on as it is.
func (s *slotStep) transparent() bool {
	return s.mix.At(1) && s.bypass.At(0) && !s.seam.dry && s.seam.left == 0 && !s.joint.acts(&s.set.joint)
}

// processSlot passes audio through a slot, unless its node is resting.
func (w *worker) processSlot(s *slotStep, sig *signal) {
	quiet := s.rest > 0 && len(s.side) == 0 && sig.silent()
	if !quiet {
		s.idle = 0
	} else if s.idle > s.rest+s.align.Memory()+s.dry.Memory() {
		return
	}
	raise(&s.gauge.in, sig)
	if s.plain {
		w.run(s, sig, &sig.audio)
	} else {
		s.align.Process(sig.audio, s.set.wait)
		w.blend(s, sig)
		s.plain = s.align.Idle() && s.dry.Idle() && s.align.Memory()+s.dry.Memory() == 0 && s.feed.At(1) && s.mix.At(1) && s.bypass.At(0) && s.spill.At(0)
	}
	raise(&s.gauge.out, sig)
	s.gauge.left -= w.audio.frames
	if s.gauge.left <= 0 {
		s.gauge.conclude()
	}
	s.idle += w.audio.frames
	if quiet && max(sig.peaks[0], sig.peaks[1]) > inaudible {
		s.idle = 0
	}
}

// blend is the whole of a slot:
//
//	out = (1 - feed·mix)·in + mix·wet,  wet = node(feed·in)
//
// Both ramps rest at 1. While bypassed, the node goes on running, and wet is
// its input delayed by its latency, so that nothing else has to move. A node
// with a tail is fed silence instead, and its input goes round it.
func (w *worker) blend(s *slotStep, sig *signal) {
	var direct dsp.Stereo
	audio := sig.audio
	feed := s.feed
	resting := s.feed.At(1) && s.mix.At(1)
	if !resting {
		direct = dsp.Copy(w.direct, audio)
		s.feed.Apply(audio)
	}
	dry := dsp.Copy(w.dry, audio)
	s.dry.Process(dry, s.set.latency)
	if spill := s.spill; spill.At(0) {
		w.run(s, sig, &dry)
	} else {
		spill.Blend(audio, w.cut(w.quiet))
		w.run(s, sig, &audio)
		spilt := dsp.Copy(w.carried, dry)
		s.spill.Apply(spilt)
		dsp.Add(audio, spilt)
		sig.known = false
	}
	if s.bypass.Moving() && s.bypassed.inDecibels {
		s.bypassFade.blend(&s.bypass, audio, dry)
		sig.known = false
	} else if !s.bypass.At(0) {
		s.bypass.Blend(audio, dry)
		sig.known = false
	}
	if resting {
		return
	}
	for i := range audio[0] {
		mix := s.mix.Next()
		keep := 1 - feed.Next()*mix
		audio[0][i] = keep*direct[0][i] + mix*audio[0][i]
		audio[1][i] = keep*direct[1][i] + mix*audio[1][i]
	}
	sig.known = false
	if s.set.state != present && s.mix.At(0) && !s.faded.Swap(true) {
		w.stale.Store(true)
	}
}

// same reports whether a resting node may go on resting, under a new plan.
func (s *slotSetting) same(was *slotSetting) bool {
	return s.state == was.state && s.bypass == was.bypass && s.wait == was.wait && s.latency == was.latency && s.values.Same(was.values)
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
func (w *worker) run(s *slotStep, sig *signal, standIn *dsp.Stereo) {
	sig.known = false
	if s.node == nil {
		return
	}
	var side *dsp.Stereo
	if len(s.side) > 0 || s.set.hasPorts {
		side = &w.side
		w.gather(side[0][:w.audio.frames], side[1][:w.audio.frames], s.side)
		dsp.Clear(s.send)
	}
	lastLeft, lastRight := s.seam.last[0], s.seam.last[1]
	if s.failure.Load() == nil {
		var start latencycomp.HostTime
		if w.audio.timed || s.set.starts {
			start = hostclock.Now()
		}
		w.call(s, &sig.audio, side, standIn)
		if start != 0 {
			w.account(s, time.Duration(hostclock.Now()-start))
		}
		sig.measure()
		if s.failure.Load() == nil && !(sig.peaks[0] <= math.MaxFloat32 && sig.peaks[1] <= math.MaxFloat32) {
			s.failure.Store(&notNumbers)
		}
	}
	if s.failure.Load() == nil {
		return
	}
	s.bypass.Set(1)
	s.seam.last, sig.known = [2]float32{lastLeft, lastRight}, false
	for i := range sig.audio[0] {
		sig.audio[0][i], sig.audio[1][i] = lastLeft, lastRight
	}
}

func (w *worker) account(s *slotStep, spent time.Duration) {
	if w.audio.timed {
		s.spent.Add(int64(spent))
	}
	if s.set.starts {
		w.abroad += spent
	}
}

// call cuts the block wherever the transport changes, as the node sees it.
func (w *worker) call(s *slotStep, audio, side, standIn *dsp.Stereo) {
	defer func() {
		if recover() != nil {
			s.failure.Store(&crashed)
		}
	}()
	if !w.Offline {
		w.inside.Store(uint32(s.id))
		if w.abandoned.Load() {
			return
		}
	}
	for b, done := &w.block, 0; done < w.audio.frames; {
		end := w.fill(s, audio, side, done)
		s.node.Process(b)
		if s.set.hasNotes {
			w.notesFrom(b, done)
		}
		left, right := audio[0][done:end], audio[1][done:end]
		if b.Missed {
			dsp.Copy(dsp.Stereo{left, right}, dsp.Slice(*standIn, done, end))
		}
		s.seam.join(left, right, b.Missed)
		done = end
	}
}

// fill readies the piece that begins at a frame of the block, and returns its end.
func (w *worker) fill(s *slotStep, audio, side *dsp.Stereo, from int) (to int) {
	a, b := &w.audio, &w.block
	if frame := a.frame + nodes.Frames(from); b.Frame != frame {
		w.begin(frame)
	}
	holds := w.nowHolds
	b.Sync = b.Now
	if s.set.shift != 0 {
		then, thenHolds := w.Transport.At(b.Frame - s.set.shift)
		b.Sync, holds = then.Sync, min(holds, thenHolds)
	}
	length := w.length
	to = from + min(holds, a.frames-from)
	if to-from != a.frames {
		length = w.Rate.Duration(nodes.Frames(to - from))
	}
	b.Audio[0] = audio[0][from:to]
	b.Audio[1] = audio[1][from:to]
	b.Values = s.set.values
	b.InDecibels = s.values.inDecibels
	b.Settling = s.settling.now
	b.Lag = s.set.lag
	b.Missed = false
	b.HostTime = s.clock.Next(w.time, s.set.presentation, length)
	if b.Side[0] != nil || side != nil || s.set.hasNotes || cap(b.Emitted) > 0 {
		w.wireUp(s, side, from, to)
	}
	return to
}

// begin fills in what is the same for every node whose call starts at a frame.
func (w *worker) begin(frame nodes.Frames) {
	a, b := &w.audio, &w.block
	now, holds := w.Transport.At(frame)
	b.Frame = frame
	b.Now = now.Sync
	b.Device = a.plan.device
	b.Clock = w.notes.clock
	b.Due = a.due
	w.nowHolds = holds
	w.time = b.Clock.TimeAt(frame)
	w.length = w.Rate.Duration(nodes.Frames(a.frames))
}

// wireUp gives a node its side input, send and MIDI, or takes the last node's away.
func (w *worker) wireUp(s *slotStep, side *dsp.Stereo, from, to int) {
	b := &w.block
	b.Side = dsp.Stereo{}
	b.Send = dsp.Stereo{}
	b.MIDI = nil
	b.Emitted = nil
	b.SysEx = nil
	b.EmittedSysEx = nil
	if side != nil {
		b.Side = dsp.Slice(*side, from, to)
	}
	if s.send[0] != nil {
		b.Send = dsp.Slice(s.send, from, to)
	}
	if s.set.hasNotes {
		w.notesFor(b, from, to)
	}
	if s.set.hasNotes && s.kind.SysEx {
		w.sysEx.give(b, w.heard, from)
	}
}
