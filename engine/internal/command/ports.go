package command

import (
	"cmp"
	"maps"
	"slices"

	"tutti/engine/control"
	"tutti/engine/internal/patchbay"
	"tutti/engine/session"
)

// PortsInUse returns the MIDI ports that the session and the choice of sync name. Whatever listens
// to any port asks for all of them.
func (e *Engine) PortsInUse() patchbay.Wants {
	s, sync := e.Doc.Session(), e.Sync.Choice
	w := patchbay.Wants{Out: slices.Sorted(maps.Keys(sync.ClockOut))}
	for _, c := range s.Channels {
		w.In = append(w.In, c.MIDI.In...)
		w.Out = append(w.Out, c.MIDI.Out...)
	}
	for _, m := range s.Mappings {
		w.In = append(w.In, cmp.Or(m.Port, session.AllPorts))
	}
	if sync.Source == control.MIDIClock {
		w.In = append(w.In, cmp.Or(sync.ClockIn, session.AllPorts))
	}
	recallsScenes := len(s.Scenes) > 0 && s.ScenePrograms != session.NoPrograms
	if recallsScenes || e.Performer.Learning != nil {
		w.In = append(w.In, session.AllPorts)
	}
	return w
}
