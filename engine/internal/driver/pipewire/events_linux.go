package pipewire

import "tutti/internal/media/midi"

// eventMIDI is the kind of event in a sequence that holds the bytes of one MIDI message. A server
// that carries universal packets turns them into these for a port of Tutti's format.
const eventMIDI = 2

// shortEventSize is the room that a message of up to three bytes takes in a sequence.
const shortEventSize = entryHeaderSize + 8

// readEvents adds the messages of one port's sequence to a cable. Audio thread.
func readEvents(sequence []byte, port midi.Port, lastFrame int32, cable *midi.Cable) {
	rest := entriesOf(sequence, podSequence)
	for e, ok := rest.next(); ok; e, ok = rest.next() {
		if e.tag == eventMIDI {
			cable.Receive(port, int32(min(e.key, uint32(lastFrame))), e.body)
		}
	}
}

// writeEvents adds a cable's outgoing messages to the sequences of their ports. Audio thread.
func writeEvents(sequences *[midi.MostPorts]container, cable *midi.Cable) {
	for i, e := range cable.Out {
		sequence, data := &sequences[e.Port], cable.Bytes(e)
		// Room is kept for a short message in place of each that follows, so that a long one
		// crowds out no note-off.
		kept := (len(cable.Out) - i) * shortEventSize
		if data == nil || len(data) > 3 && len(*sequence)+len(data)+kept > cap(*sequence) {
			continue
		}
		sequence.add(entry{key: uint32(e.Frame), tag: eventMIDI, kind: podBytes, body: data})
	}
}
