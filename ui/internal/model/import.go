package model

import "tutti/engine/session"

// AddFiles runs one of the commands that import a path, and then calls done. The first new node
// is selected when it appears, which shows its waveform or how far its decoding has come.
func (m *Model) AddFiles(verb, path string, done func()) {
	m.importing = true
	Ask(m, Command(verb, 0, path), func(_ Nothing, err error) {
		if err != nil {
			m.importing = false
			m.Warn(err)
		}
		done()
	})
}

// selectImported selects the first node of the first channel that is new.
func (m *Model) selectImported(before *session.Session) {
	for _, c := range m.State.Session.Channels {
		if m.importing && len(c.Nodes) > 0 && before.Channel(c.ID) == nil {
			m.Selected = c.Nodes[0].ID
			m.importing = false
		}
	}
}
