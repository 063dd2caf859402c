package midi

import (
	"math/bits"

	"tutti/nodes"
)

// Held remembers the keys, pedals and bends that are down, so that they can be released
// when their source goes away. The zero value holds nothing.
type Held struct {
	keys           [16][2]uint64
	sustain, bends uint16
}

// Note follows a message.
func (h *Held) Note(m nodes.MIDI) {
	channel := m.Channel()
	word := m.Data1 >> 6 & 1
	bit := uint64(1) << (m.Data1 & 63)
	mark := func(set *uint16, on bool) {
		if on {
			*set |= 1 << channel
		} else {
			*set &^= 1 << channel
		}
	}
	switch kind := m.Kind(); {
	case kind == nodes.NoteOn:
		h.keys[channel][word] |= bit
	case kind == nodes.NoteOff:
		h.keys[channel][word] &^= bit
	case kind == nodes.PitchBend:
		mark(&h.bends, m.Bend() != 0)
	case kind == nodes.ControlChange && m.Data1 == nodes.Sustain:
		mark(&h.sustain, m.Data2 >= 64)
	}
}

// Has reports whether a message's key is held.
func (h *Held) Has(m nodes.MIDI) bool { return h.keys[m.Channel()][m.Data1>>6&1]>>(m.Data1&63)&1 != 0 }

// Empty reports whether nothing is held.
func (h *Held) Empty() bool { return *h == Held{} }

// Release offers the messages that let go of everything, until one is refused.
func (h *Held) Release(take func(nodes.MIDI) bool) {
	if h.Empty() {
		return
	}
	offer := func(status byte, channel int, data1, data2 byte) bool {
		m := nodes.MIDI{Status: status | byte(channel), Data1: data1, Data2: data2}
		taken := take(m)
		if taken {
			h.Note(m)
		}
		return taken
	}
	for channel := range h.keys {
		for word := range h.keys[channel] {
			for keys := &h.keys[channel][word]; *keys != 0; {
				if !offer(nodes.NoteOff, channel, byte(word*64+bits.TrailingZeros64(*keys)), 0) {
					return
				}
			}
		}
		if h.sustain>>channel&1 != 0 && !offer(nodes.ControlChange, channel, nodes.Sustain, 0) ||
			h.bends>>channel&1 != 0 && !offer(nodes.PitchBend, channel, 0, 64) {
			return
		}
	}
}

// ReleaseInto adds those messages to a buffer, at a frame.
func (h *Held) ReleaseInto(b *Buffer, frame int32, port Port) {
	h.Release(func(m nodes.MIDI) bool {
		m.Frame = frame
		return b.Add(Event{MIDI: m, Port: port})
	})
}
