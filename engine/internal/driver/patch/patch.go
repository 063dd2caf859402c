// Package patch is what the back ends share whose server is a graph of ports: JACK and PipeWire.
// It keeps Tutti's ports connected as cards come and go, and passes latency through them.
package patch

import (
	"strconv"

	"tutti/engine/internal/driver/backend"
	"tutti/internal/media/midi"
)

// Server is a graph of ports. Its methods may wait for an answer.
type Server interface {
	// Look returns the graph as it is now.
	Look() View
	// Grow adds audio ports until a side has that many, or can have no more.
	Grow(side backend.Side, count int)
	// Connect asks for a link. The next look shows whether it was made.
	Connect(backend.Link)
}

// View is a server's graph at one moment.
type View struct {
	// Cards is indexed by [backend.Side].
	Cards [2]backend.Cards
	// Peers are all ports but Tutti's own, by name.
	Peers map[string]Peer
	// Links are those of Tutti's audio ports and of its virtual MIDI ports.
	Links map[backend.Link]bool
}

// Peer is a port of a card or of another program.
type Peer struct {
	// Serial changes when a port goes and another of the same name comes.
	Serial   uint64
	Hardware bool
}

var sideNames = [2]string{backend.In: "in", backend.Out: "out"}

// AudioName returns the name of one of Tutti's audio ports, which are counted from 0.
func AudioName(side backend.Side, port int) string {
	return sideNames[side] + "_" + strconv.Itoa(port+1)
}

// MIDIName returns the name of the MIDI port of Tutti's whose messages bear a number.
func MIDIName(side backend.Side, port midi.Port) string {
	if port == midi.Virtual {
		return "midi_" + sideNames[side]
	}
	return "midi_" + sideNames[side] + "_" + strconv.Itoa(int(port))
}

// SideOf returns the side of Tutti that a MIDI port belongs on.
func SideOf(plug midi.Plug) backend.Side {
	if plug.Output {
		return backend.Out
	}
	return backend.In
}
