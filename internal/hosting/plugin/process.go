package plugin

import (
	"tutti/internal/dsp"
	"tutti/internal/hosting/plugin/native"
	"tutti/internal/media/midi"
	"tutti/nodes"
)

// Everything in this file happens on the audio thread.

// mostMissed is how many messages can wait while the plugin is paused.
const mostMissed = 1024

type audioSide struct {
	steady nodes.Frames // counts the frames that the plugin has been given
	missed []nodes.MIDI // the messages of the blocks that it has missed
}

// keep holds a block's messages for the next that the plugin gets, so that no note sticks.
func (a *audioSide) keep(messages []nodes.MIDI) {
	for _, m := range messages {
		if midi.Admits(m, len(a.missed), cap(a.missed)) && len(a.missed) < cap(a.missed) {
			a.missed = append(a.missed, m)
		}
	}
}

func (n *node) Process(b *nodes.Block) {
	if n.recallIsDue(b.Values) {
		n.main.Run(n.finishDeferred)
	}
	if !n.busy.CompareAndSwap(false, true) {
		n.keep(b.MIDI)
		for i := range n.missed {
			n.missed[i].Frame = 0
		}
		b.Missed = true
		return
	}
	heard := b.MIDI
	if len(n.missed) > 0 {
		n.keep(b.MIDI)
		heard = n.missed
		n.missed = n.missed[:0]
	}
	n.params.follow(b.Values)
	needy := false
	for side, unit := range n.units {
		n.feed(unit, side, b)
		o := unit.Process(b.Len(), &b.Sync, n.steady, heard)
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
	n.params.played(b.Len())
	n.busy.Store(false)
	if needy && n.setup.Offline {
		n.main.Run(func() { n.serve() })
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
