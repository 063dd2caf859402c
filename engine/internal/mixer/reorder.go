package mixer

import (
	"slices"
	"sync/atomic"
	"time"

	"tutti/internal/dsp"
	"tutti/nodes"
)

// How a chain gets into another order, although no node can be in two places.
//
// A node that leaves the level as it is can be lifted out and put back, with no gap. Without
// any other node, such as a limiter at work, the chain could be far louder than in either
// order. So the sound dips at each joint that changes, and the nodes change places meanwhile.

// reorder returns the order that the chain can head for now, and the slots that stay in it.
// The others are to be lifted out.
func (s *strip) reorder(m *Mixer, want []*slot) (order []*slot, staying map[*slot]bool) {
	settled := func(sl *slot) bool {
		return sl.setting.state == present && slices.Contains(s.chain, sl) && slices.Contains(want, sl)
	}
	from, to := only(s.chain, settled), only(want, settled)
	span := changedSpan(from, to)
	staying = inOrder(from, to, span)
	canLift := !slices.ContainsFunc(span, func(sl *slot) bool { return !staying[sl] && !sl.liftable(span) })
	if canLift || !m.playing() {
		s.openJoints()
		return want, staying
	}
	for _, sl := range from {
		staying[sl] = true
	}
	if !s.shutJoints(from, to, m.serial+1) {
		hush(span)
		return substitute(want, settled, from), staying
	}
	s.openJoints()
	// What the nodes still hold was made in the old order, and must not be heard in the new.
	var held nodes.Frames
	for _, sl := range span {
		latency, _ := sl.claim()
		held += sl.setting.wait + latency
		sl.setting.joint.hold = held
	}
	s.chain = substitute(s.chain, settled, to)
	return want, staying
}

func only(slots []*slot, keep func(*slot) bool) []*slot {
	return slices.DeleteFunc(slices.Clone(slots), func(sl *slot) bool { return !keep(sl) })
}

// substitute returns a list in which the chosen slots have given way to others, in order.
func substitute(list []*slot, chosen func(*slot) bool, others []*slot) []*slot {
	result := slices.Clone(list)
	for i, sl := range list {
		if chosen(sl) {
			result[i], others = others[0], others[1:]
		}
	}
	return result
}

// changedSpan returns the stretch of the new order outside which two orders agree.
func changedSpan(from, to []*slot) []*slot {
	first, end := 0, len(to)
	for first < end && from[first] == to[first] {
		first++
	}
	for end > first && from[end-1] == to[end-1] {
		end--
	}
	return to[first:end]
}

// liftable reports whether the chain would sound much the same without the node, and the node
// would bring no sound of another level with it to its new place in the span.
func (s *slot) liftable(span []*slot) bool {
	if s.node == nil {
		return true
	}
	if s.kind.Source || s.kind.Hears || s.kind.Speaks || !s.gauge.neutral.Load() {
		return false
	}
	holdsSound := s.setting.latency+s.setting.wait > 0 || s.kind.Tail || s.foreign
	return !holdsSound || !slices.ContainsFunc(span, func(other *slot) bool { return !other.gauge.neutral.Load() })
}

// inOrder returns the most slots that two orders have in the same order, but first of all
// those that cannot be lifted.
func inOrder(from, to, span []*slot) map[*slot]bool {
	type run struct {
		slots []*slot
		worth int
	}
	var best run
	runs := make([]run, len(from)) // the best that ends at each slot
	for i, sl := range from {
		for j := range i {
			if runs[j].worth > runs[i].worth && slices.Index(to, from[j]) < slices.Index(to, sl) {
				runs[i] = runs[j]
			}
		}
		runs[i].slots = append(slices.Clip(runs[i].slots), sl)
		runs[i].worth++
		if !sl.liftable(span) {
			runs[i].worth += len(from)
		}
		if runs[i].worth > best.worth {
			best = runs[i]
		}
	}
	staying := make(map[*slot]bool, len(from))
	for _, sl := range best.slots {
		staying[sl] = true
	}
	return staying
}

// hush readies the MIDI of a span for a new order. No message may be waiting in a delay, or it
// would miss a node. Notes end only if they may come from a node of the span to another.
func hush(span []*slot) {
	involved := only(span, func(sl *slot) bool { return sl.node != nil && (sl.kind.Hears || sl.kind.Speaks) })
	rewired := len(involved) > 1 && slices.ContainsFunc(involved, func(sl *slot) bool { return sl.kind.Speaks })
	for _, sl := range span {
		sl.setting.hurried = true
		sl.setting.hushed = rewired
	}
}

// shutJoints closes each joint that leads to another slot in the new order, and reports
// whether they are all silent. The serial is that of the plan that is being made.
func (s *strip) shutJoints(from, to []*slot, serial uint64) (silent bool) {
	silent = true
	shut := func(j *joint, set *jointSetting) {
		if set.shut == 0 {
			*set = jointSetting{shut: serial}
		}
		silent = silent && j.closed.Load() == set.shut
	}
	if from[0] != to[0] {
		shut(&s.head, &s.setting.headJoint)
	}
	for _, sl := range from {
		if successor(from, sl) != successor(to, sl) {
			shut(&sl.joint, &sl.setting.joint)
		}
	}
	return silent
}

func successor(order []*slot, sl *slot) *slot {
	if next := slices.Index(order, sl) + 1; next < len(order) {
		return order[next]
	}
	return nil
}

func (s *strip) openJoints() {
	s.setting.headJoint.shut = 0
	for _, sl := range s.chain {
		sl.setting.joint.shut = 0
		sl.setting.hurried = false
		sl.setting.hushed = false
	}
}

// joint is where sound leaves a slot, or enters a chain.
type joint struct {
	// Audio thread.
	busy    bool // it is not yet fully open again
	wasShut bool
	wait    int // frames until it begins to open
	ramp    dsp.Ramp

	closed atomic.Uint64 // the setting's shut, once that has made it silent
}

type jointSetting struct {
	// shut is zero for an open joint, and else the serial of the plan that began to shut it.
	shut uint64
	// hold is how long it stays silent after that.
	hold nodes.Frames
}

func (j *joint) acts(set *jointSetting) bool { return j.busy || set.shut != 0 }

// passJoint is for the audio thread.
func (w *worker) passJoint(j *joint, set *jointSetting, sig *signal) {
	if !j.busy {
		j.ramp = dsp.NewRamp(w.Rate)
		j.ramp.Jump(1)
	}
	sig.known = false
	if set.shut != 0 {
		j.busy = true
		j.wasShut = true
		j.ramp.Set(0)
		j.ramp.Apply(sig.audio)
		if j.ramp.At(0) && j.closed.Swap(set.shut) != set.shut {
			w.stale.Store(true)
		}
		return
	}
	if j.wasShut {
		j.wasShut = false
		j.wait = max(j.wait, int(set.hold))
	}
	silent := min(j.wait, w.audio.frames)
	j.wait -= silent
	dsp.Clear(dsp.Slice(sig.audio, 0, silent))
	if j.wait == 0 {
		j.ramp.Set(1)
		j.ramp.Apply(dsp.Slice(sig.audio, silent, w.audio.frames))
	}
	j.busy = !j.ramp.At(1)
}

const (
	// gaugeTime holds a whole cycle of the lowest note.
	gaugeTime = 50 * time.Millisecond
	// neutralRatio is 1 dB.
	neutralRatio = 1.122
)

// gauge compares the peaks that enter a node with those that leave it.
type gauge struct {
	// Audio thread.
	in, out      float32
	left, length int // frames of this measurement, and of a whole one

	// neutral means that the last measurement had sound, and the same level at both ends.
	neutral atomic.Bool
}

// raise lifts a peak to that of a signal.
func raise(peak *float32, sig *signal) {
	sig.measure()
	for _, side := range sig.peaks {
		if side > *peak {
			*peak = side
		}
	}
}

// conclude ends a measurement, and begins the next.
func (g *gauge) conclude() {
	g.neutral.Store(g.in > inaudible && g.out < g.in*neutralRatio && g.in < g.out*neutralRatio)
	g.in, g.out = 0, 0
	g.left = g.length
}

// forget is for a node whose settings have changed.
func (g *gauge) forget() {
	g.in = 0
	g.conclude()
}
