package mixer

import (
	"slices"

	"tutti/engine/internal/patchbay"
	"tutti/engine/session"
	"tutti/internal/media/midi"
	"tutti/nodes"
)

// mapped is a control that a mapping has taken from the instruments.
type mapped struct {
	ports   midi.Ports
	message session.Message
}

// hearControl shows a port's message to the control goroutine, and reports whether that takes
// it from the instruments. It never takes a release. Audio thread.
func (p *processor) hearControl(e midi.Event, played nodes.Frames) (taken bool) {
	selection := &p.notes.selections[e.Port][e.Channel()]
	selection.Follow(e.MIDI)
	heard := patchbay.Heard{Event: e, At: played, Parameter: selection.Parameter()}
	patchbay.Offer(p.Bay.Heard, heard, e)
	forHost := e.Status == midi.MachineControl || e.Status == midi.TooLong || p.audio.plan.maps(heard)
	if forHost || e.Kind() == nodes.ProgramChange {
		p.notes.heardControl = true
	}
	return forHost && !midi.Releases(e.MIDI)
}

func (p *plan) maps(h patchbay.Heard) bool {
	plain, mappable := session.MessageOf(h.MIDI)
	compound, isPart := session.CompoundOf(h.MIDI, h.Parameter.NRPN())
	return mappable && slices.ContainsFunc(p.mapped, func(m mapped) bool {
		return m.ports.Has(h.Port) && (m.message == plain || isPart && m.message == compound)
	})
}
