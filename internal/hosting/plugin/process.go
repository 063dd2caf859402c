package plugin

import (
	"math"
	"time"

	"tutti/internal/dsp"
	"tutti/internal/hosting/plugin/native"
	"tutti/nodes"
)

// Everything in this file happens on the audio thread.

// holdTime is how long a parameter stays with the editor that has moved it. The
// host sends each of those values back, later, and would make the knob jitter.
const holdTime = 300 * time.Millisecond

type audioSide struct {
	values  nodes.Values
	steady  nodes.Frames // counts the frames that the plugin has been given
	held    []hold       // one for each parameter
	holding bool         // some parameter is still with the editor
}

type hold struct {
	until nodes.Frames
	// owed means that the host has sent a value meanwhile.
	owed bool
}

func (n *node) Process(b *nodes.Block) {
	if !n.busy.CompareAndSwap(false, true) {
		b.Missed = true
		return
	}
	n.follow(b.Values)
	needy := false
	for side, unit := range n.units {
		n.feed(unit, side, b)
		o := unit.Process(b.Len(), &b.Sync, n.steady, b.MIDI)
		needy = needy || o.Needy
		if side > 0 {
			continue
		}
		for _, m := range o.Said {
			b.Emit(m)
		}
		o.Drive(&b.Now, n.setup.Remote)
		n.setup.Remote.Send(nodes.LatencyReport(o.Latency))
		if n.through != nil {
			n.through.Process(b.Audio, o.Latency)
		}
	}
	n.gather(b)
	n.steady += nodes.Frames(b.Len())
	n.busy.Store(false)
	if needy && n.setup.Offline {
		n.main.Run(func() { n.serve() })
	}
}

// follow passes on the values that have changed, in the host or in the editor.
func (n *node) follow(values nodes.Values) {
	for e := n.edits.Front(); e != nil; e = n.edits.Front() {
		for side, unit := range n.units {
			if side == 0 && unit.HearsEditor {
				unit.Note(n.theirs[e.param], e.level)
			} else {
				unit.Set(n.theirs[e.param], e.level)
			}
		}
		n.held[e.param].until = n.steady + n.setup.Rate.Frames(holdTime)
		n.holding = true
		n.edits.Pop()
	}
	if before := n.values; !values.Same(before) {
		n.values = values
		for i, v := range values {
			n.held[i].owed = n.held[i].owed || v.Number != before[i].Number
		}
	} else if !n.holding {
		return
	}
	n.holding = false
	for i := range n.held {
		if h := &n.held[i]; h.until > n.steady {
			n.holding = true
		} else if h.owed {
			h.owed = false
			n.apply(i)
		}
	}
}

// apply sets a parameter, unless the plugin has it as nearly as its floats allow.
func (n *node) apply(param int) {
	p, theirs := &n.kind.Params[param], n.theirs[param]
	if theirs < 0 {
		return
	}
	level := levelOf(p, n.values[param])
	for _, unit := range n.units {
		if now := unit.Value(theirs); !(math.Abs(level-now) <= 2e-7*math.Abs(level)+1e-12*(p.Max-p.Min)) {
			unit.Set(theirs, level)
		}
	}
}

// feed fills an instance's inputs. One of two gets its own side; an instance that
// is alone with one channel gets the middle.
func (n *node) feed(unit *native.Instance, side int, b *nodes.Block) {
	for role, from := range [...]dsp.Stereo{native.In: b.Audio, native.Side: b.Side} {
		for channel, to := range unit.Audio[role] {
			to = to[:b.Len()]
			switch {
			case from[0] == nil, role == int(native.In) && n.kind.Source:
				clear(to)
			case len(unit.Audio[role]) == 2:
				copy(to, from[channel])
			case len(n.units) == 2:
				copy(to, from[side])
			default:
				clear(to)
				dsp.Mix(to, from[0], 0.5)
				dsp.Mix(to, from[1], 0.5)
			}
		}
	}
}

func (n *node) gather(b *nodes.Block) {
	for side, to := range b.Audio {
		out := n.units[side%len(n.units)].Audio[native.Out]
		switch {
		case len(out) == 0:
		case n.through != nil:
			dsp.Mix(to, out[side%len(out)][:len(to)], 1)
		default:
			copy(to, out[side%len(out)])
		}
	}
}
