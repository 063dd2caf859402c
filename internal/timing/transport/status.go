package transport

import "tutti/nodes"

// Status is the transport after a block.
type Status struct {
	// Head is where the next block begins.
	Head nodes.Sync
	// Heard is the same, but with the beat, bar and position that are audible.
	Heard  nodes.Sync
	Frame  nodes.Frames
	Taped  nodes.Frames // the frame up to which it was last recording
	Done   uint64       // actions carried out
	Driver uint32       // the node that drove the transport last, or zero
	// Toggles counts the starts and stops that no leader has caused.
	Toggles uint32
	// Following means that a leader has the tempo.
	Following bool
}

// Status returns the state, given how many frames later a block is heard.
func (t *Transport) Status(lag nodes.Frames) Status {
	s := Status{
		Head: t.now.Sync, Heard: t.now.Sync, Frame: t.frame, Taped: t.taped,
		Done: t.done.Load(), Driver: t.driver.Load(), Toggles: t.toggles, Following: t.advice.Tempo != 0,
	}
	if t.now.Playing {
		then, _ := t.At(max(t.frame-lag, t.landed))
		s.Heard.Beat = then.Beat
		s.Heard.Position = then.Position
		s.Heard.CountingIn = then.CountingIn
		s.Heard.Metre = then.Metre
		s.Heard.Origin = then.Origin
		s.Heard.Resume = then.Resume
	}
	return s
}
