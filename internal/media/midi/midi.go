// Package midi carries MIDI messages on the audio thread, and reads MIDI files.
// Only a constructor or the file reader allocates.
package midi

import (
	"fmt"

	"tutti/nodes"
)

// Port stands for the name of a port, for as long as the engine runs.
type Port uint8

// Ports is a set of ports.
type Ports uint64

const (
	// MostPorts is how many names can have a number.
	MostPorts = 64
	// Virtual is Tutti's own port, which other programs connect to.
	Virtual Port = 0
	// AllPorts holds every port.
	AllPorts = ^Ports(0)
)

// Has reports whether a port is in the set.
func (s Ports) Has(p Port) bool { return s>>p&1 != 0 }

// The messages of Tutti's own, which never reach a node.
const (
	// MachineControl has an MMC command in Data1, and the whole message as its payload.
	MachineControl = 0xF5
	// TooLong stands for a system exclusive message that had to be dropped.
	TooLong = 0xFD
	// Unplugged means that whatever a port holds is to be let go.
	Unplugged = 0xF4
)

// The messages of MIDI clock, which never reach a node either.
const (
	SongPosition  = 0xF2
	ClockTick     = 0xF8
	ClockStart    = 0xFA
	ClockContinue = 0xFB
	ClockStop     = 0xFC
)

// IsClock reports whether a status is that of a MIDI clock message.
func IsClock(status byte) bool {
	return status == SongPosition || status == ClockTick || status >= ClockStart && status <= ClockStop
}

// Event is a message with the port that it came from or goes to.
type Event struct {
	nodes.MIDI
	Port    Port
	Payload Payload // of a [SysEx] or [MachineControl] message
}

// Size returns the length of a message with this status.
func Size(status byte) int {
	if status >= ClockTick {
		return 1
	}
	if kind := status & 0xF0; kind == nodes.ProgramChange || kind == nodes.ChannelPressure {
		return 2
	}
	return 3
}

// Receive reads one whole message from a port. Of system messages it keeps only
// the clock's; a [Reader] adds the system exclusive ones.
func Receive(data []byte) (m nodes.MIDI, ok bool) {
	switch {
	case len(data) == 3 && data[0] == SongPosition:
		return nodes.MIDI{Status: SongPosition, Data1: data[1] & 127, Data2: data[2] & 127}, true
	case len(data) == 1 && data[0] >= ClockTick:
		return nodes.MIDI{Status: data[0]}, IsClock(data[0])
	}
	return Parse(data)
}

// Parse reads one whole channel message.
func Parse(data []byte) (m nodes.MIDI, ok bool) {
	if len(data) < 2 || data[0] < 0x80 || data[0] >= 0xF0 || len(data) < Size(data[0]) {
		return m, false
	}
	m.Status, m.Data1 = data[0], data[1]
	if Size(m.Status) == 3 {
		m.Data2 = data[2]
	}
	if m.Kind() == nodes.NoteOn && m.Data2 == 0 {
		m.Status -= nodes.NoteOn - nodes.NoteOff
	}
	return m, m.Data1|m.Data2 < 0x80
}

// Releases reports whether a message lets go of something. Those are never the
// ones to drop.
func Releases(m nodes.MIDI) bool {
	return m.Kind() == nodes.NoteOff || m.Status == Unplugged || m.Status == ClockStop ||
		m.Kind() == nodes.ControlChange && (m.Data1 >= nodes.AllSoundOff || m.Data1 == nodes.Sustain && m.Data2 < 64)
}

// Admits reports whether a queue of some size, with so many in it, should take
// a message. Its second half is kept for releases, and its very end for
// [Unplugged], which releases all that a port holds.
func Admits(m nodes.MIDI, count, size int) bool {
	return count < size/2 || count < size-MostPorts && Releases(m) || count < size && m.Status == Unplugged
}

// NoteName spells a note, with middle C, 60, as C4.
func NoteName(key int) string {
	return fmt.Sprint([...]string{"C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"}[key%12], key/12-1)
}

// Buffer is the events of one block, in order.
type Buffer []Event

// BufferSize is the room in a buffer.
const BufferSize = 2048

// NewBuffer returns an empty buffer.
func NewBuffer() Buffer {
	touchRing()
	return make(Buffer, 0, BufferSize)
}

// Add puts an event after all that are no later, if there is room.
func (b *Buffer) Add(e Event) bool {
	if !Admits(e.MIDI, len(*b), cap(*b)) {
		return false
	}
	at := len(*b)
	*b = append(*b, e)
	for ; at > 0 && (*b)[at-1].Frame > e.Frame; at-- {
		(*b)[at] = (*b)[at-1]
	}
	(*b)[at] = e
	return true
}

// Clear empties the buffer.
func (b *Buffer) Clear() { *b = (*b)[:0] }
