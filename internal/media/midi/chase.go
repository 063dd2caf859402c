package midi

import (
	"cmp"
	"slices"

	"tutti/nodes"
)

// Chaser brings an instrument to the state that a song has at any place: its programs,
// controllers, parameters, bends and pressure. It indexes the song once, so that a jump costs
// one search for each control, however long the song is.
type Chaser struct {
	lanes []lane
	// These two are the room in which a chase is put together.
	found    []setting
	messages []nodes.MIDI
}

// lane is all that a song does to one control of one channel.
type lane struct {
	settings []setting
	// initial is what the control is taken to have been before the song first sets it.
	initial setting
	// setUp means that the song sets it before the channel's first note, so that what it
	// was before that does not matter.
	setUp bool
}

// setting is one event, with what has to go before it to give it the same meaning.
type setting struct {
	index   int32 // among the song's events
	message nodes.MIDI
	// preamble has the bank of a program change, or the parameter of a data entry. A message
	// that it does not need has no status.
	preamble [2]nodes.MIDI
}

// control tells lanes apart.
type control struct {
	status, number byte
	parameter      Parameter
}

// channelState is what indexing has to know of a channel, at the place that it has reached.
type channelState struct {
	selection Selection
	bank      [2]nodes.MIDI
	played    bool // it has had a note
}

// NewChaser indexes a song's events.
func NewChaser(events []Timed) *Chaser {
	c := &Chaser{}
	lanes := map[control]int{}
	var channels [16]channelState
	for i, e := range events {
		state := &channels[e.Channel()]
		key, s, lasts := state.follow(e.MIDI)
		if !lasts {
			continue
		}
		s.index = int32(i)
		if _, known := lanes[key]; !known {
			lanes[key] = len(c.lanes)
			c.lanes = append(c.lanes, lane{initial: initialOf(key, s), setUp: !state.played})
		}
		l := &c.lanes[lanes[key]]
		l.settings = append(l.settings, s)
	}
	c.found = make([]setting, 0, len(c.lanes))
	c.messages = make([]nodes.MIDI, 0, 3*len(c.lanes))
	return c
}

// follow takes a message, and returns the control that it sets for good, if any.
func (c *channelState) follow(m nodes.MIDI) (key control, s setting, lasts bool) {
	c.selection.Follow(m)
	c.played = c.played || m.Kind() == nodes.NoteOn
	key.status = m.Status
	s.message = m
	switch m.Kind() {
	case nodes.ProgramChange:
		s.preamble = c.bank
		return key, s, true
	case nodes.PitchBend, nodes.ChannelPressure:
		return key, s, true
	case nodes.ControlChange:
	default:
		return key, s, false
	}
	key.number = m.Data1
	switch m.Data1 {
	case BankSelect, BankSelect + LowByte:
		c.bank[m.Data1/LowByte] = m
	case DataEntry, DataEntry + LowByte:
		key.parameter = c.selection.Parameter()
		s.preamble = key.parameter.selectors(m.Status)
	case DataIncrement, DataDecrement:
		return key, s, false // To repeat a step would be to take another.
	}
	return key, s, !EndsNotes(m)
}

// selectors returns the two controllers that select a parameter, or nothing for none.
func (p Parameter) selectors(status byte) [2]nodes.MIDI {
	if p.Kind == NoParameter {
		return [2]nodes.MIDI{}
	}
	low := byte(NRPNLow)
	if p.Kind == Registered {
		low = RPNLow
	}
	return [2]nodes.MIDI{{Status: status, Data1: low + 1, Data2: byte(p.Number >> 7)}, {Status: status, Data1: low, Data2: byte(p.Number & 0x7F)}}
}

// initialOf returns a control's usual value at rest. For one that has none, the song's first
// value is the best guess.
func initialOf(key control, first setting) setting {
	const balance, pan = 8, 10
	const firstSound, lastSound = 70, 79 // brightness, attack and the like, which rest in the middle
	const coarseTuning = 2               // the RPN after the bend range and the fine tuning
	s := first
	s.index = -1
	value, number := &s.message.Data2, key.number
	switch {
	case s.message.Kind() == nodes.PitchBend:
		s.message.Data1 = 0
		*value = 64
	case s.message.Kind() != nodes.ControlChange: // The first program of the first bank, or no pressure.
		s.message.Data1 = 0
		if s.message.Kind() == nodes.ProgramChange {
			s.preamble[0].Data2, s.preamble[1].Data2 = 0, 0
		}
	case key.parameter.Kind == Registered && key.parameter.Number <= coarseTuning:
		*value = 0
		if number == DataEntry {
			*value = [...]byte{2, 64, 64}[key.parameter.Number]
		}
	case number == Volume, number == Expression, Selects(number):
		*value = 127
	case number == balance, number == pan, number >= firstSound && number <= lastSound:
		*value = 64
	case number <= ModWheel, number == BankSelect+LowByte, number >= nodes.Sustain && number <= SecondHold:
		*value = 0
	}
	return s
}

// before returns the lane's last setting among a song's first so many events.
func (l *lane) before(events int) (setting, bool) {
	i, _ := slices.BinarySearchFunc(l.settings, events, func(s setting, index int) int { return cmp.Compare(int(s.index), index) })
	if i == 0 {
		return setting{}, false
	}
	return l.settings[i-1], true
}

// Chase returns the messages for going on at the event numbered to, when those before the one
// numbered played may have been sent. What the song has changed since that place is put back.
// The result lasts until the next call. It does not allocate.
func (c *Chaser) Chase(played, to int) []nodes.MIDI {
	c.found = c.found[:0]
	for i := range c.lanes {
		l := &c.lanes[i]
		if s, set := l.before(to); set {
			c.found = append(c.found, s)
		} else if int(l.settings[0].index) < played && !l.setUp && !isReset(l.initial.message) {
			c.found = append(c.found, l.initial)
		}
	}
	// In the song's own order, a reset of controllers undoes only what came before it.
	slices.SortStableFunc(c.found, func(a, b setting) int { return cmp.Compare(a.index, b.index) })
	c.messages = c.messages[:0]
	for _, s := range c.found {
		for _, m := range [...]nodes.MIDI{s.preamble[0], s.preamble[1], s.message} {
			if m.Status != 0 {
				c.messages = append(c.messages, m)
			}
		}
	}
	return c.messages
}

func isReset(m nodes.MIDI) bool {
	return m.Kind() == nodes.ControlChange && m.Data1 == ResetControllers
}

// LiftPedals returns the messages that lift any pedal which holds notes after a song's first so
// many events, besides the sustain pedal that a [Held] sees to. The result is as for Chase.
func (c *Chaser) LiftPedals(played int) []nodes.MIDI {
	c.messages = c.messages[:0]
	for i := range c.lanes {
		s, set := c.lanes[i].before(played)
		if m := s.message; set && m.Kind() == nodes.ControlChange && (m.Data1 == Sostenuto || m.Data1 == SecondHold) && m.Data2 >= 64 {
			m.Data2 = 0
			c.messages = append(c.messages, m)
		}
	}
	return c.messages
}
