package mixer

import (
	"errors"
	"fmt"

	"tutti/engine/control"
	"tutti/engine/session"
	"tutti/nodes"
)

// Nodes is the nodes of a mixer's session: those that play, and those that are loading.
// It belongs to the control goroutine.
type Nodes struct {
	// Stash, unless it is nil, gets the state of each node that is removed or made afresh.
	Stash Stash
	// Recalled is called when a plugin has taken a preset or a state, with any error that no
	// command is waiting for. The values that came with that are among the requests by then.
	Recalled func(error)

	mixer *Mixer
	// slots lacks a node that is loading, unless it has a forerunner, which plays on meanwhile.
	slots map[session.ID]*slot
	// polled is the slots that tick or keep a state.
	polled []*slot
	loader
	requests requestBox

	revisions uint64
	// described is the result of Describe. It is nil when that would be another.
	described map[session.ID]control.NodeState
	changed   bool
}

func newNodes(m *Mixer) *Nodes {
	return &Nodes{mixer: m, slots: map[session.ID]*slot{}, loader: newLoader(), Recalled: func(error) {}}
}

// follow starts to load what is new in a session, and lets go of what it no longer has.
func (ns *Nodes) follow(s *session.Session, refuse func(error)) {
	wanted := map[session.ID]*session.Node{}
	for _, c := range s.Channels {
		for _, n := range c.Nodes {
			wanted[n.ID] = n
		}
	}
	for id, l := range ns.loads {
		if n := wanted[id]; n == nil || !n.SameInstance(l.slot.made) {
			ns.cancel(l, errors.New("it was removed or changed before it had loaded"))
		}
	}
	for id, sl := range ns.slots {
		switch n := wanted[id]; {
		case n == nil:
			ns.stash(sl, false)
			delete(ns.slots, id)
		case n.SameType(sl.made):
			sl.update(n)
		}
	}
	ns.startLoads(s, refuse)
	ns.tellProgress()
	ns.listPolled()
	ns.requests.listPeers(s)
}

func (ns *Nodes) listPolled() {
	ns.polled = nil
	for _, c := range ns.mixer.session.Channels {
		for _, n := range c.Nodes {
			if sl := ns.slots[n.ID]; sl != nil && (sl.Ticker != nil || sl.Keeper != nil) {
				ns.polled = append(ns.polled, sl)
			}
		}
	}
}

func (ns *Nodes) poll() {
	for _, s := range ns.polled {
		if s.Ticker != nil && s.pollable() {
			s.Ticker.Tick()
		}
	}
	ns.installReady()
}

func (ns *Nodes) close() {
	for _, l := range ns.loads {
		ns.cancel(l, errors.New("the engine was stopped or changed its rate before it had loaded"))
	}
	for _, sl := range ns.slots {
		ns.stash(sl, true)
		_ = sl.Close() // One that is moving may be in no chain.
	}
	clear(ns.slots)
	ns.polled = nil
}

// touch notes that [Nodes.Describe] has something new to say.
func (ns *Nodes) touch() {
	ns.described = nil
	ns.changed = true
}

// Changed reports whether the plan or any node's description has changed since the last call.
func (ns *Nodes) Changed() bool {
	changed := ns.changed
	ns.changed = false
	return changed
}

// Faults calls tell for each node whose fault is new. While none is, it does not allocate.
func (ns *Nodes) Faults(tell func(place, fault string)) {
	s := ns.mixer.session
	for _, c := range s.Channels {
		for _, n := range c.Nodes {
			sl, fault := ns.faultOf(n.ID)
			if sl == nil || fault == sl.warned {
				continue
			}
			sl.warned = fault
			ns.touch()
			if fault != "" {
				tell(s.Place(n.ID), fault)
			}
		}
	}
}

func (ns *Nodes) faultOf(id session.ID) (*slot, string) {
	if l := ns.loads[id]; l != nil {
		return l.slot, l.fault()
	}
	if sl := ns.slots[id]; sl != nil {
		return sl, sl.fault()
	}
	return nil, ""
}

// Describe returns what is known of each node, with its fault as of the last call of
// Faults. The map is never changed afterwards.
func (ns *Nodes) Describe() map[session.ID]control.NodeState {
	if ns.described != nil {
		return ns.described
	}
	ns.described = make(map[session.ID]control.NodeState, len(ns.slots))
	for id, sl := range ns.slots {
		planned, _ := sl.claim()
		ns.described[id] = control.NodeState{
			Reported:    nodes.Frames(sl.reported.Load()),
			Latency:     planned,
			Fault:       sl.warned,
			Isolated:    sl.made.Isolated(),
			Placeholder: sl.kind == nil,
		}
	}
	for id, l := range ns.loads {
		made := l.slot.made
		ns.described[id] = control.NodeState{Loading: true, Fault: l.slot.warned, Isolated: made.Isolated(), Placeholder: made.Kind == nil}
	}
	return ns.described
}

// MeasureLoads works out each node's share of real time since the last call.
func (ns *Nodes) MeasureLoads() {
	m := ns.mixer
	if timed := m.Rate.Duration(nodes.Frames(m.processor.timedFrames.Swap(0))); timed > 0 {
		for _, s := range ns.slots {
			s.load = float32(s.spent.Swap(0)) / float32(timed)
		}
	}
}

// Loads lists those shares.
func (ns *Nodes) Loads() (loads []control.NodeLoad) {
	for _, c := range ns.mixer.session.Channels {
		for i, n := range c.Nodes {
			line := control.NodeLoad{Node: fmt.Sprint(c.Name, "/", i+1), Type: n.Type, Loading: ns.loads[n.ID] != nil}
			if sl := ns.slots[n.ID]; sl != nil {
				line.Load = sl.load
			}
			loads = append(loads, line)
		}
	}
	return loads
}
