package midi

import (
	"fmt"

	"tutti/nodes"
)

// controllerNames has the controllers that a player is likely to meet.
var controllerNames = map[byte]string{
	BankSelect: "bank", ModWheel: "modulation", 2: "breath", 4: "foot", DataEntry: "data", Volume: "volume", 10: "pan", Expression: "expression",
	BankSelect + LowByte: "bank, low", DataEntry + LowByte: "data, low", nodes.Sustain: "sustain", Sostenuto: "sostenuto", 67: "soft pedal",
	NRPNLow: "NRPN, low", NRPNHigh: "NRPN", RPNLow: "RPN, low", RPNHigh: "RPN",
	nodes.AllSoundOff: "all sound off", ResetControllers: "reset", nodes.AllNotesOff: "all notes off",
}

// Describe puts a channel message in words, without its channel. Its numbers are those that a
// mapping would use.
func Describe(m nodes.MIDI) string {
	key := fmt.Sprintf("%s (%d)", NoteName(int(m.Data1)), m.Data1)
	switch m.Kind() {
	case nodes.NoteOn:
		return fmt.Sprintf("Note on %s, velocity %d", key, m.Data2)
	case nodes.NoteOff:
		return "Note off " + key
	case nodes.KeyPressure:
		return fmt.Sprintf("Key pressure %s: %d", key, m.Data2)
	case nodes.ProgramChange:
		return fmt.Sprintf("Program %d", m.Data1)
	case nodes.ChannelPressure:
		return fmt.Sprintf("Pressure %d", m.Data1)
	case nodes.PitchBend:
		return fmt.Sprintf("Bend %+.0f", m.Bend()*8192)
	}
	if name, known := controllerNames[m.Data1]; known {
		return fmt.Sprintf("CC %d (%s): %d", m.Data1, name, m.Data2)
	}
	return fmt.Sprintf("CC %d: %d", m.Data1, m.Data2)
}
