package midi

import "tutti/nodes"

// The controllers that MIDI gives a meaning, beyond those that [nodes] names.
const (
	BankSelect = 0
	ModWheel   = 1
	DataEntry  = 6
	Volume     = 7
	Expression = 11
	// LowByte, added to a controller below it, gives the one with its low seven bits.
	LowByte          = 32
	Sostenuto        = 66
	SecondHold       = 69
	DataIncrement    = 96
	DataDecrement    = 97
	NRPNLow          = 98
	NRPNHigh         = 99
	RPNLow           = 100
	RPNHigh          = 101
	ResetControllers = 121
	// OmniOff is the first of the changes of mode, each of which also ends all notes.
	OmniOff = 124
)

// Parameter is a registered or non-registered parameter number: what a channel's data
// entry sets. The zero value is none.
type Parameter struct {
	Kind   ParameterKind
	Number uint16
}

// ParameterKind tells an RPN from an NRPN.
type ParameterKind uint8

// The kinds of parameter.
const (
	NoParameter ParameterKind = iota
	Registered
	NonRegistered
)

// BendRange has the semitones of a full bend in its high byte, and further cents in its low one.
var BendRange = Parameter{Registered, 0}

// IsData reports whether a controller sets the selected parameter.
func IsData(controller byte) bool {
	return controller == DataEntry || controller == DataEntry+LowByte || controller == DataIncrement || controller == DataDecrement
}

// Selects reports whether a controller is half of a parameter's number.
func Selects(controller byte) bool { return controller >= NRPNLow && controller <= RPNHigh }

// EndsNotes reports whether a message ends every note of its channel.
func EndsNotes(m nodes.MIDI) bool {
	return m.Kind() == nodes.ControlChange && (m.Data1 == nodes.AllSoundOff || m.Data1 >= nodes.AllNotesOff)
}

// Selection follows which parameter one channel has selected. The zero value has none.
type Selection struct {
	kind ParameterKind
	// halves has the values of the four controllers from [NRPNLow] on, each plus 1, so
	// that 0 is one that has not come.
	halves [4]byte
}

// Follow takes any message of the channel.
func (s *Selection) Follow(m nodes.MIDI) {
	switch {
	case m.Kind() != nodes.ControlChange:
	case m.Data1 == ResetControllers:
		*s = Selection{}
	case Selects(m.Data1):
		s.halves[m.Data1-NRPNLow] = m.Data2 + 1
		s.kind = NonRegistered
		if m.Data1 >= RPNLow {
			s.kind = Registered
		}
	}
}

// Parameter returns the one that is selected. The highest number means none.
func (s Selection) Parameter() Parameter {
	low, high := s.halves[0], s.halves[1]
	if s.kind == Registered {
		low, high = s.halves[2], s.halves[3]
	}
	if low == 0 || high == 0 || low == 128 && high == 128 {
		return Parameter{}
	}
	return Parameter{s.kind, uint16(high-1)<<7 | uint16(low-1)}
}

// NRPN returns the parameter's number if it is a non-registered one, or else -1.
func (p Parameter) NRPN() int {
	if p.Kind != NonRegistered {
		return -1
	}
	return int(p.Number)
}
