package perform

import (
	"tutti/engine/internal/patchbay"
	"tutti/engine/session"
	"tutti/internal/media/midi"
	"tutti/nodes"
)

// reading is what a message says of one control.
type reading struct {
	message  session.Message
	position float64 // from 0 to 1
	data     byte    // the value as it was sent, which an encoder's mode reads as steps
	// fine means that the control has shown that it has 14 bits, and lowByte that this
	// message had only the low seven.
	fine, lowByte bool
	// steps is 1 or -1 for an NRPN's increment or decrement, which has no position.
	steps int
}

// down reports whether a switch with this reading is pressed.
func (r reading) down() bool { return r.position >= 0.5 || r.steps != 0 }

// source is one control of one port.
type source struct {
	port    midi.Port
	message session.Message
}

// wideValue is what has to be remembered of a control that sends its two bytes apart.
type wideValue struct {
	high, low       byte
	hasHigh, hasLow bool
}

// controls puts together the values of 14-bit pairs and NRPNs. The zero value is ready.
type controls struct{ values map[source]wideValue }

// read returns the reading of the message by itself, and then that of the pair or NRPN that
// it could be a part of. Only a mapping can tell which is meant.
func (c *controls) read(h patchbay.Heard) []reading {
	message, mappable := session.MessageOf(h.MIDI)
	if !mappable {
		return nil
	}
	readings := []reading{{message: message, position: positionOf(h.MIDI), data: h.Data2}}
	if compound, isPart := session.CompoundOf(h.MIDI, h.Parameter.NRPN()); isPart {
		if r, known := c.readPart(source{h.Port, compound}, h.MIDI); known {
			readings = append(readings, r)
		}
	}
	return readings
}

// readPart returns false for a low byte whose high byte has never come.
func (c *controls) readPart(from source, m nodes.MIDI) (reading, bool) {
	r := reading{message: from.message, data: m.Data2}
	v := c.values[from]
	switch {
	case m.Data1 == midi.DataIncrement:
		r.steps = 1
		return r, true
	case m.Data1 == midi.DataDecrement:
		r.steps = -1
		return r, true
	case m.Data1 >= midi.LowByte:
		r.lowByte = true
		v.low, v.hasLow = m.Data2, true
	case m.Data2 != v.high || !v.hasHigh:
		// MIDI has a new high byte clear the low one.
		v.high, v.hasHigh = m.Data2, true
		v.low = 0
	}
	if c.values == nil {
		c.values = map[source]wideValue{}
	}
	c.values[from] = v
	r.fine = v.hasLow
	r.position = v.position()
	return r, v.hasHigh
}

// position puts 8192 exactly in the middle, so that a pan can be centred.
func (v wideValue) position() float64 {
	const middle, top = 8192, 16383
	value := float64(int(v.high)<<7 | int(v.low))
	switch {
	case !v.hasLow:
		return float64(v.high) / 127
	case value <= middle:
		return value / middle / 2
	default:
		return 0.5 + (value-middle)/(top-middle)/2
	}
}

// positionOf returns where a control stands, from 0 to 1.
func positionOf(m nodes.MIDI) float64 {
	switch m.Kind() {
	case nodes.ControlChange, nodes.KeyPressure:
		return float64(m.Data2) / 127
	case nodes.ChannelPressure:
		return float64(m.Data1) / 127
	case nodes.PitchBend:
		return (m.Bend() + 1) / 2 * 16384 / 16383
	case nodes.NoteOff:
		return 0
	}
	return 1
}

// encoderSteps returns how far a value says that an encoder has turned, if a mode is an encoder's.
func encoderSteps(mode session.Mode, data byte) (steps int, isEncoder bool) {
	switch mode {
	case session.Relative:
		return int(int8(data<<1) >> 1), true
	case session.Relative64:
		return int(data) - 64, true
	case session.RelativeSigned:
		if data >= 64 {
			return 64 - int(data), true
		}
		return int(data), true
	default:
		return 0, false
	}
}
