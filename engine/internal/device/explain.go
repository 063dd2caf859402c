package device

import (
	"tutti/engine/internal/driver"
)

// steadyLooks is how often the watchdog has to find the same block before it speaks of it. A server
// passes through others while it changes.
const steadyLooks = 3

// passNews tells the user what the device has to say.
func (m *Manager) passNews() {
	c := m.controller
	for _, notice := range driver.TrackerOf(m.stream.Device).News() {
		c.Loop.Call(func() {
			if notice.Warning {
				c.Warn("%s", notice.Text)
			} else {
				c.Inform("%s", notice.Text)
			}
		})
	}
}

// explainBlock says, once for each block, that the device does not run in the one that was chosen.
func (m *Manager) explainBlock() {
	s := m.stream
	if block := s.Info().Block; block != s.seenBlock {
		s.seenBlock = block
		s.blockLooks = 0
	}
	s.blockLooks++
	chosen, actual := m.Choice.Block, s.seenBlock
	if s.blockLooks != steadyLooks || m.standingIn || chosen == 0 || chosen == actual {
		return
	}
	reason := "that is the nearest that the device offers"
	switch s.Info().Backend {
	case driver.Jack:
		reason = "the JACK server sets the block for all its clients"
	case driver.Pipewire:
		reason = "PipeWire's settings or another program demand that"
	}
	m.controller.Loop.Call(func() { m.controller.Warn("the block is %d frames, and not %d: %s", actual, chosen, reason) })
}
