package midi

import (
	"encoding/binary"
	"slices"
	"sync"
	"sync/atomic"

	"tutti/nodes"
)

// The first and the last byte of a system exclusive message.
const (
	SysEx    = 0xF0
	EndSysEx = 0xF7
)

// Payload stands for the bytes of a system exclusive message. They lie in one ring for
// the whole process, so an [Event] stays a small value that any buffer, queue or delay
// can copy or drop, on any thread, with nothing to free.
//
// The ring holds the last megabyte. A MIDI cable takes five minutes to carry that much,
// so only a flood overwrites a message on its way, and that message is then lost whole.
type Payload struct {
	start uint32 // the ring's count of words when it was stored
	size  uint16 // in bytes
}

const (
	wordSize  = 8
	ringWords = 1 << 17
)

// ring is made of atomic words, since a late reader may meet the writer that overtakes it.
var ring struct {
	words [ringWords]atomic.Uint64
	used  atomic.Uint32 // counts the words that have been handed out
}

// touchRing takes the ring's page faults before an audio thread can.
var touchRing = sync.OnceFunc(func() {
	for i := 0; i < ringWords; i += 4096 / wordSize {
		ring.words[i].Add(0)
	}
})

// IsSysEx reports whether data is one whole system exclusive message, of any length.
func IsSysEx(data []byte) bool {
	last := len(data) - 1
	return last > 0 && data[0] == SysEx && data[last] == EndSysEx && !slices.ContainsFunc(data[1:last], isStatus)
}

func isStatus(b byte) bool { return b >= 0x80 }

// NewSysEx makes an event of a copy of data, if that is one whole message within
// [nodes.LongestSysEx]. It neither allocates nor waits. Any thread.
func NewSysEx(data []byte) (Event, bool) {
	if len(data) > nodes.LongestSysEx || !IsSysEx(data) {
		return Event{}, false
	}
	words := uint32(len(data)+wordSize-1) / wordSize
	start := ring.used.Add(words) - words
	for i := range words {
		var word [wordSize]byte
		copy(word[:], data[i*wordSize:])
		ring.words[(start+i)%ringWords].Store(binary.LittleEndian.Uint64(word[:]))
	}
	return Event{MIDI: nodes.MIDI{Status: SysEx}, Payload: Payload{start, uint16(len(data))}}, true
}

// Room is large enough for the bytes of any message.
type Room [nodes.LongestSysEx]byte

// Bytes writes a message into room as a port would send it, and returns that part. It
// returns nil for a system exclusive message that has been overwritten. Any thread.
func (e Event) Bytes(room *Room) []byte {
	if e.Status != SysEx && e.Status != MachineControl {
		return append(room[:0], e.Status, e.Data1, e.Data2)[:Size(e.Status)]
	}
	p := e.Payload
	for i := uint32(0); i*wordSize < uint32(p.size); i++ {
		binary.LittleEndian.PutUint64(room[i*wordSize:], ring.words[(p.start+i)%ringWords].Load())
	}
	// This comes after the copy, so that it also notices a writer that has come meanwhile.
	if p.size == 0 || ring.used.Load()-p.start > ringWords {
		return nil
	}
	return room[:p.size]
}

// Reader turns what one port delivers into events. Some systems deliver a long system
// exclusive message in pieces, which it joins. The zero value is ready.
type Reader struct {
	joined Room
	size   int // how many bytes of an unfinished message have come, though they may not all fit
}

// Read takes a message or a piece of one, and returns an event once there is a whole message
// that Tutti has a use for. One that is too long comes out as [TooLong].
func (r *Reader) Read(data []byte) (Event, bool) {
	if len(data) == 0 {
		return Event{}, false
	}
	if data[0] == SysEx {
		r.size = 0
	} else if r.size == 0 || isStatus(data[0]) && data[0] != EndSysEx {
		if data[0] < ClockTick { // Only a real-time message may come in the middle of another.
			r.size = 0
		}
		m, ok := Receive(data)
		return Event{MIDI: m}, ok
	}
	copy(r.joined[min(r.size, len(r.joined)):], data)
	r.size += len(data)
	if data[len(data)-1] != EndSysEx {
		return Event{}, false
	}
	size := r.size
	r.size = 0
	if size > len(r.joined) {
		return Event{MIDI: nodes.MIDI{Status: TooLong}}, true
	}
	return readSysEx(r.joined[:size])
}

// readSysEx sets the commands of MIDI Machine Control apart, since they are for the host.
func readSysEx(data []byte) (Event, bool) {
	const realTime, machineCommand = 0x7F, 0x06
	e, ok := NewSysEx(data)
	if ok && len(data) >= 6 && data[1] == realTime && data[3] == machineCommand {
		e.Status = MachineControl
		e.Data1 = data[4]
	}
	return e, ok
}
