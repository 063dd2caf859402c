package pipewire

import (
	"slices"
	"testing"
)

// The tests' server has no ALSA sequencer to bridge, so this describes the ports as one would.
func TestBridgedPortsHaveTheirALSANames(t *testing.T) {
	g := newGraph()
	g.add(1, "PipeWire:Interface:Node", properties{"node.name": "Midi-Bridge", "media.class": "Midi/Bridge"})
	for i, alias := range []string{"Midi Through:Midi Through Port-0", "Keys:Keys MIDI 1", "Keys:Keys MIDI 1", "Box:Port A", "Tutti:out"} {
		g.add(objectID(2+i), "PipeWire:Interface:Port", properties{
			"node.id": "1", "format.dsp": midiFormat, "port.direction": "out", "port.physical": "true",
			"port.name": alias + " (capture)", "port.alias": alias,
		})
	}
	var hardware []string
	for _, plug := range g.plugs() {
		if plug.Hardware {
			hardware = append(hardware, plug.Name)
		}
	}
	if !slices.Equal(hardware, []string{"Keys MIDI 1", "Keys MIDI 1 #2", "Box:Port A"}) {
		t.Errorf("the hardware is %q", hardware)
	}
	if alias := g.plugs()[1].Alias; alias != "Midi-Bridge:Keys:Keys MIDI 1 (capture)" {
		t.Errorf("JACK's name for it is taken to be %q", alias)
	}
}
