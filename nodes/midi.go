package nodes

// MIDI is a channel message, at a frame of a block. A note-on never has a
// velocity of 0: the host turns that into a note-off.
type MIDI struct {
	Frame                int32
	Status, Data1, Data2 byte
}

// The kinds of message, which are the upper half of the status.
const (
	NoteOff         = 0x80
	NoteOn          = 0x90
	KeyPressure     = 0xA0
	ControlChange   = 0xB0
	ProgramChange   = 0xC0
	ChannelPressure = 0xD0
	PitchBend       = 0xE0
)

// The controllers that the host itself sends.
const (
	Sustain     = 64
	AllSoundOff = 120
	AllNotesOff = 123
)

// Kind returns the kind of message.
func (m MIDI) Kind() byte { return m.Status & 0xF0 }

// Channel returns the channel, from 0 to 15.
func (m MIDI) Channel() int { return int(m.Status & 0x0F) }

// Bend returns the position of a pitch bend, from -1 to just under 1.
func (m MIDI) Bend() float64 { return float64(int(m.Data2)<<7|int(m.Data1))/8192 - 1 }

// Emit sends a message down the chain, from a node whose type [Type.Speaks]. It
// returns false if the block has no room left; try again in the next.
func (b *Block) Emit(m MIDI) bool {
	if len(b.Emitted) == cap(b.Emitted) {
		return false
	}
	b.Emitted = append(b.Emitted, m)
	return true
}
