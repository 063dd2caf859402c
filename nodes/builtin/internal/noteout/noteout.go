// Package noteout is the output of a node that plays notes in place of those that it hears.
// It sees to it that each note which is struck is also ended. Audio thread.
package noteout

import (
	"math"

	"tutti/internal/media/midi"
	"tutti/nodes"
)

// Note is a key of a channel.
type Note struct{ Channel, Key byte }

// Of returns the note that a message is about.
func Of(m nodes.MIDI) Note { return Note{byte(m.Channel()), m.Data1} }

// Output counts who holds each note. The zero value is ready.
type Output struct {
	holders [16][128]uint8
	// owed marks the notes whose note-offs have found no room in their block.
	owed    [16][128]bool
	anyOwed bool
}

// Begin is the first call of each block.
func (o *Output) Begin(b *nodes.Block) {
	if !o.anyOwed {
		return
	}
	o.anyOwed = false
	for channel := range byte(len(o.owed)) {
		for key, owed := range o.owed[channel] {
			if owed {
				o.end(b, 0, Note{channel, byte(key)}, 0)
			}
		}
	}
}

// Strike plays a note. One that sounds already is struck again, and then lasts until each
// Strike has had its Release.
func (o *Output) Strike(b *nodes.Block, frame int32, n Note, velocity byte) {
	holders := &o.holders[n.Channel][n.Key]
	if *holders > 0 || o.owed[n.Channel][n.Key] {
		o.end(b, frame, n, 0)
	}
	*holders = min(*holders, math.MaxUint8-1) + 1
	b.Emit(nodes.MIDI{Frame: frame, Status: nodes.NoteOn | n.Channel, Data1: n.Key, Data2: velocity})
}

// Release undoes one Strike.
func (o *Output) Release(b *nodes.Block, frame int32, n Note, velocity byte) {
	holders := &o.holders[n.Channel][n.Key]
	if *holders == 1 {
		o.end(b, frame, n, velocity)
	}
	*holders = max(*holders, 1) - 1
}

func (o *Output) end(b *nodes.Block, frame int32, n Note, velocity byte) {
	owed := !b.Emit(nodes.MIDI{Frame: frame, Status: nodes.NoteOff | n.Channel, Data1: n.Key, Data2: velocity})
	o.owed[n.Channel][n.Key] = owed
	o.anyOwed = o.anyOwed || owed
}

// Pass sends on, unchanged, a message that is not a note. The host lets a pedal's release and
// the like past every node, ahead of what the node emits on that frame. So one of those is
// repeated only if it has to undo something that was emitted there.
func Pass(b *nodes.Block, m nodes.MIDI) {
	last := len(b.Emitted) - 1
	if !midi.Releases(m) || last >= 0 && b.Emitted[last].Frame == m.Frame {
		b.Emit(m)
	}
}
