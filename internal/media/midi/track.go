package midi

import (
	"encoding/binary"
	"io"
	"math"
	"math/bits"

	"tutti/nodes"
)

const (
	// trackTicks to a quarter note put a message within a frame or so of its time.
	trackTicks = 19200
	// longestDelta is the most ticks that can lie between two events.
	longestDelta = 1<<28 - 1
	// trackStart is the size of the file's header and the track's.
	trackStart = 14 + 8
	endOfTrack = "\x00\xFF\x2F\x00"
)

// Track writes a standard MIDI file of type 0, which is whole after each Flush. Times are
// in seconds from its start. One that goes back counts as the time before it.
type Track struct {
	pending []byte // events that are not in the file yet
	written int64  // bytes of events that are
	head    [trackStart]byte
	held    Held
	metre   nodes.Metre

	tick int64 // of the latest event
	// The present tempo, in microseconds to a quarter note, and where it began.
	micros       int
	sinceTick    int64
	sinceSeconds float64
}

// NewTrack returns an empty track, at the format's default tempo.
func NewTrack() *Track { return &Track{micros: 500_000} }

func (t *Track) secondsPerTick() float64 { return float64(t.micros) / 1e6 / trackTicks }

// event adds the time that has passed, and then the bytes.
func (t *Track) event(seconds float64, data ...byte) {
	tick := max(t.tick, t.sinceTick+int64(math.Round((seconds-t.sinceSeconds)/t.secondsPerTick())))
	for ; tick-t.tick > longestDelta; t.tick += longestDelta {
		t.pending = append(appendDelta(t.pending, longestDelta), 0xFF, 0x01, 0) // an empty text
	}
	t.pending = append(appendDelta(t.pending, tick-t.tick), data...)
	t.tick = tick
}

func appendDelta(b []byte, ticks int64) []byte {
	for shift := 21; shift > 0; shift -= 7 {
		if ticks>>shift > 0 {
			b = append(b, byte(ticks>>shift)|0x80)
		}
	}
	return append(b, byte(ticks)&0x7F)
}

// SetTiming notes the tempo and the metre from a time on.
func (t *Track) SetTiming(seconds float64, tempo nodes.Tempo, metre nodes.Metre) {
	if metre != t.metre {
		const clocksToAClick, thirtySecondsToAQuarter = 24, 8
		t.event(seconds, 0xFF, 0x58, 4, byte(metre.Count), byte(bits.TrailingZeros(uint(metre.Unit))), clocksToAClick, thirtySecondsToAQuarter)
		t.metre = metre
	}
	micros := int(min(math.Round(60e6/float64(tempo)), 1<<24-1))
	t.event(seconds, 0xFF, 0x51, 3, byte(micros>>16), byte(micros>>8), byte(micros))
	t.sinceSeconds += float64(t.tick-t.sinceTick) * t.secondsPerTick()
	t.sinceTick = t.tick
	t.micros = micros
}

// Add takes a channel message.
func (t *Track) Add(seconds float64, m nodes.MIDI) {
	t.held.Note(m)
	t.message(seconds, m)
}

func (t *Track) message(seconds float64, m nodes.MIDI) {
	if m.Kind() == nodes.ProgramChange || m.Kind() == nodes.ChannelPressure {
		t.event(seconds, m.Status, m.Data1)
	} else {
		t.event(seconds, m.Status, m.Data1, m.Data2)
	}
}

// End releases the keys and pedals that are still down, and gives the track its length.
func (t *Track) End(seconds float64) {
	t.held.Release(func(m nodes.MIDI) bool {
		t.message(seconds, m)
		return true
	})
	t.event(seconds, 0xFF, 0x01, 0)
}

// Flush writes what has been added since the last call, always to the same file.
func (t *Track) Flush(file io.WriterAt) error {
	if len(t.pending) == 0 {
		return nil
	}
	at := trackStart + t.written
	t.written += int64(len(t.pending))
	t.pending = append(t.pending, endOfTrack...)
	_, err := file.WriteAt(t.pending, at)
	t.pending = t.pending[:0]
	if err != nil {
		return err
	}
	head := t.head[:0]
	head = append(head, "MThd\x00\x00\x00\x06\x00\x00\x00\x01"...) // type 0, with one track
	head = binary.BigEndian.AppendUint16(head, trackTicks)
	head = binary.BigEndian.AppendUint32(append(head, "MTrk"...), uint32(t.written)+uint32(len(endOfTrack)))
	_, err = file.WriteAt(head, 0)
	return err
}
