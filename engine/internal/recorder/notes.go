package recorder

import (
	"sync/atomic"

	"tutti/internal/platform/lockfree"
	"tutti/internal/timing/transport"
	"tutti/nodes"
)

// bufferedNotes is more than a MIDI cable can carry in bufferSeconds.
const bufferedNotes = 8192

// entry is something for a take's MIDI file.
type entry struct {
	kind    entryKind
	take    transport.Take
	at      nodes.Frames
	message nodes.MIDI
	tempo   nodes.Tempo
	metre   nodes.Metre
}

type entryKind uint8

const (
	entryMessage entryKind = iota
	entryTiming            // the tempo and metre from here on
	entryEnd
)

// NoteTap carries the MIDI that a channel hears from the audio thread to the disk.
type NoteTap struct {
	queue   *lockfree.Queue[entry]
	overran atomic.Bool

	// Only the audio thread uses these.
	now         transport.Moment // at the start of the present piece of a block
	open, ended transport.Take
	end         nodes.Frames // how far the open take has come
	channels    [16]channelState

	file *noteFile // Only the draining thread uses this.
}

// channelState is what a take has to begin with, to sound as its audio does. Each byte is one
// more than the latest value, or 0 for none.
type channelState struct {
	program     byte
	bend        [2]byte
	controllers [nodes.AllSoundOff]byte
	velocities  [128]byte
}

func newNoteTap() *NoteTap { return &NoteTap{queue: lockfree.NewQueue[entry](bufferedNotes)} }

// Begin starts a piece of a block, through which a moment holds. Audio thread.
func (t *NoteTap) Begin(m transport.Moment, frames int) {
	before := t.now
	t.now = m
	if t.open != 0 && m.Take != t.open {
		if !t.put(entry{kind: entryEnd, at: t.end}) {
			return
		}
		t.ended, t.open = t.open, 0
	}
	// When latency grows, a tap sees the end of a take for a second time.
	if !m.Taking() || m.Take <= t.ended {
		return
	}
	begins := t.open == 0
	t.open = m.Take
	t.end = m.Into + nodes.Frames(frames)
	if begins || m.Tempo != before.Tempo || m.Metre != before.Metre {
		t.put(entry{kind: entryTiming, at: m.Into, tempo: m.Tempo, metre: m.Metre})
	}
	if begins {
		t.chase()
	}
}

// Hear takes a message, at a frame of the present piece. Audio thread.
func (t *NoteTap) Hear(m nodes.MIDI, frame int) {
	if m.Status < nodes.NoteOff || m.Kind() > nodes.PitchBend {
		return
	}
	t.channels[m.Channel()].note(m)
	if t.open != 0 && t.now.Take == t.open && t.now.Taking() {
		t.put(entry{at: t.now.Into + nodes.Frames(frame), message: m})
	}
}

func (t *NoteTap) put(e entry) bool {
	slot := t.queue.Back()
	if slot == nil {
		t.overran.Store(true)
		return false
	}
	*slot = e
	slot.take = t.open
	t.queue.Push()
	return true
}

// chase begins a take with what was set before it, and the keys that are down already. So a
// downbeat that is played a little early is not lost.
func (t *NoteTap) chase() {
	for channel := range t.channels {
		c := &t.channels[channel]
		put := func(kind, data1, data2 byte) {
			t.put(entry{at: t.now.Into, message: nodes.MIDI{Status: kind | byte(channel), Data1: data1, Data2: data2}})
		}
		for number, value := range c.controllers {
			if value > 0 {
				put(nodes.ControlChange, byte(number), value-1)
			}
		}
		if c.program > 0 {
			put(nodes.ProgramChange, c.program-1, 0)
		}
		if c.bend[0] > 0 {
			put(nodes.PitchBend, c.bend[0]-1, c.bend[1]-1)
		}
		for key, velocity := range c.velocities {
			if velocity > 0 {
				put(nodes.NoteOn, byte(key), velocity-1)
			}
		}
	}
}

func (c *channelState) note(m nodes.MIDI) {
	switch kind := m.Kind(); {
	case kind == nodes.NoteOn:
		c.velocities[m.Data1&127] = m.Data2 + 1
	case kind == nodes.NoteOff:
		c.velocities[m.Data1&127] = 0
	case kind == nodes.ProgramChange:
		c.program = m.Data1 + 1
	case kind == nodes.PitchBend:
		c.bend = [2]byte{m.Data1 + 1, m.Data2 + 1}
	case kind != nodes.ControlChange || entersData(m.Data1):
	case m.Data1 < nodes.AllSoundOff:
		c.controllers[m.Data1] = m.Data2 + 1
	case m.Data1 == nodes.AllSoundOff || m.Data1 == nodes.AllNotesOff:
		clear(c.velocities[:])
	}
}

// entersData reports whether a controller is part of an RPN or NRPN. Those mean something
// only in the order in which they came.
func entersData(number byte) bool {
	return number == 6 || number == 38 || number >= 96 && number <= 101
}
