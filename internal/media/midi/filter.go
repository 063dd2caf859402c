package midi

import (
	"slices"

	"tutti/nodes"
)

// Filter is a channel's choice of what it hears.
type Filter struct {
	Channel   int // from 1; 0 is all
	Low, High int // keys, before they are transposed
	Transpose int
	// Closed refuses every new note. Controllers still pass.
	Closed bool
}

func (f Filter) hears(channel int) bool { return f.Channel == 0 || f.Channel == channel+1 }

// pitch returns the note that a key plays, if it plays one.
func (f Filter) pitch(m nodes.MIDI) (pitch byte, plays bool) {
	key := int(m.Data1)
	moved := key + f.Transpose
	inRange := key >= f.Low && key <= f.High && moved >= 0 && moved < 128
	return byte(moved), inRange && !f.Closed && f.hears(m.Channel())
}

// Inlet applies a [Filter] that may change while notes are held. A note keeps the pitch that
// it was struck with, and whatever has come in is let go again, whatever the filter is by
// then. The zero value holds nothing.
type Inlet struct{ channels [16]inletChannel }

type inletChannel struct {
	keys [128]keyState
	// sounding counts the keys that play a note.
	sounding int
	// The player holds the pedals in down, and the channel has been told of those in told.
	down, told pedalSet
	bent       bool
}

// keyState is what became of a key that is down. The zero value is a key that is up.
type keyState struct {
	down, sounds bool
	pitch        byte
}

// holdingPedals are the controllers that keep notes sounding: sustain, sostenuto and hold 2.
var holdingPedals = [...]byte{nodes.Sustain, 66, 69}

// pedalSet has a bit for each of holdingPedals.
type pedalSet uint8

const resetControllers = 121

// Pass adds to a buffer what the channel gets of an event.
func (in *Inlet) Pass(e Event, f Filter, out *Buffer) {
	c := &in.channels[e.Channel()]
	switch e.Kind() {
	case nodes.NoteOn:
		c.strike(e, f, out)
	case nodes.NoteOff:
		c.release(e, f, out)
	case nodes.KeyPressure:
		c.press(e, f, out)
	case 0xF0:
		out.Add(e) // A system message has no channel to be filtered by.
	default:
		c.control(e, f, out)
	}
}

func (c *inletChannel) strike(e Event, f Filter, out *Buffer) {
	key := e.Data1 & 127
	pitch, plays := f.pitch(e.MIDI)
	// A key can go down twice, as on two keyboards.
	switch was := c.keys[key]; {
	case was.sounds && !plays:
		return
	case was.sounds && was.pitch == pitch:
		e.Data1 = pitch
		out.Add(e)
		return
	case was.sounds:
		c.release(noteOff(e, key), f, out)
	}
	c.keys[key] = keyState{down: true}
	if !plays {
		return
	}
	c.tellPedals(e, out)
	if c.plays(pitch) {
		// Another key took this pitch under another transpose. An instrument gets one
		// note-off for each note, and the last key to come up ends this one.
		out.Add(noteOff(e, pitch))
	}
	e.Data1 = pitch
	if out.Add(e) {
		c.keys[key] = keyState{down: true, sounds: true, pitch: pitch}
		c.sounding++
	}
}

func noteOff(at Event, key byte) Event {
	at.Status = nodes.NoteOff | byte(at.Channel())
	at.Data1 = key
	at.Data2 = 0
	return at
}

// plays reports whether any key holds a pitch.
func (c *inletChannel) plays(pitch byte) bool {
	return c.sounding > 0 && slices.Contains(c.keys[:], keyState{down: true, sounds: true, pitch: pitch})
}

// pitchOf returns the note that a key was struck as. For a key that nobody saw going down, it
// is the one that the key would play now.
func (c *inletChannel) pitchOf(e Event, f Filter) (pitch byte, sounds bool) {
	if key := c.keys[e.Data1&127]; key.down {
		return key.pitch, key.sounds
	}
	f.Closed = false
	return f.pitch(e.MIDI)
}

func (c *inletChannel) release(e Event, f Filter, out *Buffer) {
	pitch, sounds := c.pitchOf(e, f)
	key := &c.keys[e.Data1&127]
	if key.sounds {
		c.sounding--
	}
	*key = keyState{}
	if sounds && !c.plays(pitch) {
		e.Data1 = pitch
		out.Add(e)
	}
}

func (c *inletChannel) press(e Event, f Filter, out *Buffer) {
	if pitch, sounds := c.pitchOf(e, f); sounds {
		e.Data1 = pitch
		out.Add(e)
	}
}

// tellPedals sends the pedals that went down while their MIDI channel was not heard.
func (c *inletChannel) tellPedals(before Event, out *Buffer) {
	before.Status = nodes.ControlChange | byte(before.Channel())
	before.Data2 = 127
	for i, pedal := range holdingPedals {
		before.Data1 = pedal
		if bit := pedalSet(1) << i; c.down&^c.told&bit != 0 && out.Add(before) {
			c.told |= bit
		}
	}
}

// control lets a MIDI channel that is no longer heard go on playing what it still holds.
func (c *inletChannel) control(e Event, f Filter, out *Buffer) {
	holds := c.sounding > 0 || c.told != 0 || c.bent
	passes := f.hears(e.Channel()) || holds && e.Kind() != nodes.ProgramChange
	c.down = c.down.after(e.MIDI)
	if !passes || !out.Add(e) {
		return
	}
	c.told = c.told.after(e.MIDI)
	switch controller := e.Kind() == nodes.ControlChange; {
	case e.Kind() == nodes.PitchBend:
		c.bent = e.Bend() != 0
	case controller && e.Data1 == resetControllers:
		c.bent = false
	case controller && (e.Data1 == nodes.AllNotesOff || e.Data1 == nodes.AllSoundOff):
		c.forgetKeys()
	}
}

// ForgetKeys is for when the notes have been ended in some other way.
func (in *Inlet) ForgetKeys() {
	for i := range in.channels {
		in.channels[i].forgetKeys()
	}
}

func (c *inletChannel) forgetKeys() {
	clear(c.keys[:])
	c.sounding = 0
}

// after returns the pedals that are down after a message.
func (s pedalSet) after(m nodes.MIDI) pedalSet {
	i := slices.Index(holdingPedals[:], m.Data1)
	switch {
	case m.Kind() != nodes.ControlChange:
		return s
	case m.Data1 == resetControllers:
		return 0
	case i < 0:
		return s
	case m.Data2 >= 64:
		return s | 1<<i
	}
	return s &^ (1 << i)
}
