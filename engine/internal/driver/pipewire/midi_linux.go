package pipewire

// #include "client.h"
import "C"

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"tutti/engine/internal/driver/backend"
	"tutti/engine/internal/driver/patch"
	"tutti/internal/media/midi"
	"tutti/internal/platform/identity"
)

// midiPorts is the graph's MIDI, which travels in the cycle with the audio and keeps its frames.
// Each other port that is used gets one of Tutti's to itself, so that a message's source is known.
type midiPorts struct{ device *device }

func (m midiPorts) Plugs() []midi.Plug {
	virtual := []midi.Plug{{Name: midi.VirtualName}, {Name: midi.VirtualName, Output: true}}
	return append(virtual, m.device.server.graph.plugs()...)
}

// plugs lists the MIDI ports of devices and of other programs.
func (g *graph) plugs() (plugs []midi.Plug) {
	g.mu.Lock()
	defer g.mu.Unlock()
	seen := [2]map[string]int{{}, {}}
	for _, p := range g.sortedPorts() {
		if !p.midi || p.node == g.own {
			continue
		}
		n := g.nodes[p.node]
		plug := midi.Plug{Name: n.jackName() + ":" + p.name, Address: g.address(p), Output: p.side == backend.Out, Hardware: p.physical}
		if n.class == "Midi/Bridge" {
			plug.Alias = plug.Name
			plug.Name = alsaName(cmp.Or(p.alias, p.name))
			if strings.HasPrefix(plug.Name, identity.Name) {
				continue // It is one of Tutti's own ALSA ports.
			}
			// A through port would bring back whatever is sent to it.
			plug.Hardware = plug.Hardware && !strings.Contains(plug.Name, "Midi Through")
		}
		seen[p.side][plug.Name]++
		if count := seen[p.side][plug.Name]; count > 1 {
			plug.Name = fmt.Sprintf("%s #%d", plug.Name, count)
		}
		plugs = append(plugs, plug)
	}
	return plugs
}

// jackName returns what JACK's clients call a node, so that a session names the same port on both.
func (n node) jackName() string {
	if n.application != "" && n.application != n.title {
		return n.application + "/" + n.title
	}
	return n.title
}

// alsaName returns the name that a bridged port has as one of the system's own, so that a session
// finds its keyboard on any back end. The alias is ALSA's CLIENT:PORT, which often says it twice.
func alsaName(alias string) string {
	if client, port, found := strings.Cut(alias, ":"); found && strings.HasPrefix(port, client) {
		return port
	}
	return alias
}

func (d *device) addMIDIPort(side backend.Side, port midi.Port) bool {
	var added C.int
	facts := properties{"format.dsp": midiFormat, "port.name": patch.MIDIName(side, port)}
	withDict(facts, func(dict *C.tpw_dict) { added = C.tpw_add_midi(d.server.handle, C.int(side), C.int(port), dict) })
	return added != 0 && d.server.sync() == nil
}

func (m midiPorts) Open(plug midi.Plug, port midi.Port) (midi.Connection, error) {
	side := patch.SideOf(plug)
	c := midiConnection{server: m.device.server, own: patch.MIDIName(side, port), virtual: port == midi.Virtual}
	if !c.virtual && m.device.addMIDIPort(side, port) {
		wiring(m).Connect(backend.Link{Own: c.own, Peer: plug.Address})
	}
	if !c.Alive() {
		return nil, errors.New("PipeWire would not link the port")
	}
	return c, nil
}

type midiConnection struct {
	server  *server
	own     string
	virtual bool // its links are the user's
}

func (c midiConnection) Alive() bool { return c.virtual || len(c.server.graph.linksOf(c.own)) > 0 }

func (c midiConnection) Close() {
	if c.virtual {
		return
	}
	for _, link := range c.server.graph.linksOf(c.own) {
		c.server.unlink(link)
	}
	_ = c.server.sync() // The port may be linked again at once.
}
