package perform

import (
	"tutti/engine/session"
	"tutti/nodes"
)

// tread tells a node that a footswitch has gone down or come up, if its button tells a tap
// from a hold. It reports whether it does.
func (p *Performer) tread(m session.Mapping, down bool, at nodes.Frames) (told bool, err error) {
	n := p.Doc.Session().Node(m.Target.Subject)
	if n == nil || m.Mode != session.Toggle && m.Mode != session.Momentary {
		return false, nil
	}
	key := m.Target.Key + nodes.ButtonUp
	if down {
		key = m.Target.Key + nodes.ButtonDown
	}
	for action, button := range n.Kind.Actions {
		if button.Key == key {
			return true, p.Mixer.Nodes.Act(n.ID, action, at)
		}
	}
	return false, nil
}
