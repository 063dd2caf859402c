package mixer

import (
	"tutti/internal/media/midi"
	"tutti/nodes"
)

// System exclusive messages travel among a chain's other events, as a [midi.Payload]. Only a
// node whose type asks for them is given their bytes. Audio thread.

// nodeSysEx is the system exclusive messages of the node that a worker is playing.
type nodeSysEx struct {
	heard, said   []placedSysEx      // in the whole block
	part, emitted *nodes.SysExBuffer // in one call
	room          midi.Room
}

// placedSysEx is a message, and how many of the node's channel messages come before it.
type placedSysEx struct {
	midi.Event
	after int
}

func newNodeSysEx() *nodeSysEx {
	return &nodeSysEx{
		heard:   make([]placedSysEx, 0, nodes.MostSysEx),
		said:    make([]placedSysEx, 0, nodes.MostSysEx),
		part:    nodes.NewSysExBuffer(),
		emitted: nodes.NewSysExBuffer(),
	}
}

// begin forgets the last node's messages.
func (x *nodeSysEx) begin() {
	x.heard = x.heard[:0]
	x.said = x.said[:0]
}

// hear keeps a message for the node, which has so many channel messages before it.
func (x *nodeSysEx) hear(e midi.Event, after int) {
	if len(x.heard) < cap(x.heard) {
		x.heard = append(x.heard, placedSysEx{e, after})
	}
}

// give fills in a call's share of the messages. The block has its channel messages
// already, out of all those that the node hears.
func (x *nodeSysEx) give(b *nodes.Block, heard []nodes.MIDI, from int) {
	x.part.Clear()
	x.emitted.Clear()
	earlier := 0
	for len(x.heard) > 0 && earlier < len(heard) && int(heard[earlier].Frame) < from {
		earlier++
	}
	for _, e := range x.heard {
		frame := int(e.Frame) - from
		if frame < 0 || frame >= b.Len() {
			continue
		}
		if data := e.Bytes(&x.room); data != nil {
			x.part.Add(nodes.SysEx{Frame: int32(frame), After: e.after - earlier, Data: data})
		}
	}
	b.SysEx = x.part.Messages()
	b.EmittedSysEx = x.emitted
}

// take keeps what a call has emitted, after so many channel messages in earlier calls.
// It trusts none of it.
func (x *nodeSysEx) take(b *nodes.Block, earlier, from int) {
	for _, m := range b.EmittedSysEx.Messages() {
		if e, ok := midi.NewSysEx(m.Data); ok && len(x.said) < cap(x.said) {
			e.Frame = int32(from) + min(max(m.Frame, 0), int32(b.Len()-1))
			x.said = append(x.said, placedSysEx{e, earlier + m.After})
		}
	}
}

// passOn adds to the chain what the node has said, from the message numbered next up to
// its channel message of the given number. It returns the number to go on from.
func (x *nodeSysEx) passOn(notes *midi.Buffer, next, before int) int {
	for ; next < len(x.said) && x.said[next].after <= before; next++ {
		notes.Add(x.said[next].Event)
	}
	return next
}
