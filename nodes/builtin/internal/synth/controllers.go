package synth

import (
	"math"

	"tutti/internal/media/midi"
	"tutti/nodes"
)

// controllers is the state of one MIDI channel.
type controllers struct {
	bend               float64 // from -1 to 1
	bendRange          float64 // in semitones
	wheel              float64 // this and the next two run from 0 to 1
	volume, expression float64
	sustain            bool
	selection          midi.Selection
}

// newControllers starts at full volume, so that a keyboard which sends none is not turned down.
func newControllers() controllers { return controllers{volume: 1, expression: 1} }

// gain follows General MIDI, in which half of either controller is 12 dB down.
func (c *controllers) gain() float64 {
	level := c.volume * c.expression
	return level * level
}

func (c *controllers) follow(m nodes.MIDI) {
	c.selection.Follow(m)
	if m.Kind() == nodes.PitchBend {
		c.bend = m.Bend()
	}
	if m.Kind() != nodes.ControlChange {
		return
	}
	share := float64(m.Data2) / 127
	switch m.Data1 {
	case midi.ModWheel:
		c.wheel = share
	case midi.Volume:
		c.volume = share
	case midi.Expression:
		c.expression = share
	case nodes.Sustain:
		c.sustain = m.Data2 >= 64
	case midi.ResetControllers:
		// MIDI has this leave the volume, and what parameters have been set to.
		*c = controllers{bendRange: c.bendRange, volume: c.volume, expression: 1}
	default:
		if c.selection.Parameter() == midi.BendRange {
			c.setBendRange(m)
		}
	}
}

func (c *controllers) setBendRange(m nodes.MIDI) {
	switch m.Data1 {
	case midi.DataEntry:
		c.bendRange = float64(m.Data2)
	case midi.DataEntry + midi.LowByte:
		c.bendRange = math.Floor(c.bendRange) + float64(min(m.Data2, 99))/100
	}
}
