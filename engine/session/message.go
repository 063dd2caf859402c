package session

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"tutti/internal/media/midi"
	"tutti/nodes"
)

// Message identifies one control: the status byte that it sends, and its number.
type Message struct {
	// Status is a channel message's, or else the channel added to [ControlPair] or [NRPN].
	Status, Number byte
	// High has the upper seven bits of an NRPN's number.
	High byte
}

// Two kinds of control send several controllers, and so have no status byte of their own.
const (
	// ControlPair has 14 bits: the high ones in a controller below 32, and the low ones in
	// the controller that is 32 higher.
	ControlPair = 0x10
	// NRPN is a non-registered parameter, of 7 or 14 bits.
	NRPN = 0x20
)

// messageKinds has each kind's word, and how many numbers it has.
var messageKinds = []struct {
	word    string
	status  byte
	numbers int
}{
	{"cc", nodes.ControlChange, 128},
	{"cc14", ControlPair, midi.LowByte},
	{"nrpn", NRPN, 1<<14 - 1},
	{"note", nodes.NoteOn, 128},
	{"program", nodes.ProgramChange, 128},
	{"bend", nodes.PitchBend, 0},
	{"pressure", nodes.ChannelPressure, 0},
	{"keypressure", nodes.KeyPressure, 128},
}

// MessageOf returns the control that a message by itself comes from, if it can be mapped.
func MessageOf(m nodes.MIDI) (Message, bool) {
	message := Message{Status: m.Status, Number: m.Data1}
	switch m.Kind() {
	case nodes.NoteOn, nodes.NoteOff:
		message.Status |= nodes.NoteOn
	case nodes.PitchBend, nodes.ChannelPressure:
		message.Number = 0
	case nodes.ControlChange:
		return message, m.Data1 < nodes.AllSoundOff
	}
	return message, m.Status >= nodes.NoteOff && m.Status < midi.SysEx
}

// CompoundOf returns the [NRPN] or [ControlPair] that a message could be a part of. It needs
// the number of the NRPN that the channel has selected, or -1.
func CompoundOf(m nodes.MIDI, nrpn int) (Message, bool) {
	channel := byte(m.Channel())
	if m.Kind() != nodes.ControlChange {
		return Message{}, false
	}
	if nrpn >= 0 && midi.IsData(m.Data1) {
		return Message{Status: NRPN | channel, Number: byte(nrpn & 0x7F), High: byte(nrpn >> 7)}, true
	}
	return Message{Status: ControlPair | channel, Number: m.Data1 % midi.LowByte}, m.Data1 < 2*midi.LowByte
}

// Kind returns the status without the channel.
func (m Message) Kind() byte { return m.Status & 0xF0 }

// String writes the kind, the channel from 1, and the number: "cc 1 64".
func (m Message) String() string {
	for _, kind := range messageKinds {
		if kind.status != m.Kind() {
			continue
		}
		text := fmt.Sprint(kind.word, " ", m.Status&0x0F+1)
		if kind.numbers > 0 {
			text += fmt.Sprint(" ", int(m.High)<<7|int(m.Number))
		}
		return text
	}
	return ""
}

func parseMessage(text string) (Message, error) {
	given := strings.Fields(strings.ToLower(text))
	words := slices.Concat(given, []string{"", "", "0"})
	channel, _ := strconv.Atoi(words[1])
	number, _ := strconv.Atoi(words[2])
	for _, kind := range messageKinds {
		m := Message{Status: kind.status | byte(channel-1)&0x0F, Number: byte(number) & 0x7F, High: byte(number >> 7)}
		if number >= 0 && number < max(1, kind.numbers) && m.String() == strings.Join(given, " ") {
			return m, nil
		}
	}
	const examples = `"cc 1 64", "cc14 1 7" (0 to 31), "nrpn 1 300", "note 10 36", "program 1 0", "bend 1", "pressure 1" or "keypressure 1 60"`
	return Message{}, fmt.Errorf("%s is not a message such as %s", quote(text), examples)
}
