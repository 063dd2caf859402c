package pipewire

import (
	"cmp"
	"encoding/json"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"

	"tutti/engine/internal/driver/backend"
	"tutti/engine/internal/driver/patch"
)

// The formats of ports.
const (
	audioFormat = "32 bit float mono audio"
	midiFormat  = "8 bit raw midi"
	umpFormat   = "32 bit raw UMP"
)

// placeholderSink is what PipeWire's stand-in for PulseAudio makes while there is no card.
const placeholderSink = "auto_null"

// objectID is the server's number for a node, port or link. It is used again once that is gone.
type objectID uint32

const noObject objectID = math.MaxUint32

// properties are what PipeWire describes everything by.
type properties map[string]string

func (p properties) number(key string) int {
	n, _ := strconv.Atoi(p[key]) // One that is missing counts as 0.
	return n
}

func (p properties) id(key string) objectID { return objectID(p.number(key)) }

type node struct {
	name, title, class, application string
	priority                        int
}

type port struct {
	id, node objectID
	serial   uint64 // never used again
	name     string
	alias    string
	index    int
	// side is the side of Tutti that could be linked to it; for Tutti's own, the opposite.
	side              backend.Side
	audio, midi       bool
	monitor, physical bool
}

type link struct{ from, to objectID }

// graph is a copy of the server's nodes, ports and links. Any goroutine but the audio thread.
type graph struct {
	mu       sync.Mutex
	nodes    map[objectID]node
	ports    map[objectID]*port
	links    map[objectID]link
	serial   uint64
	relinks  uint64    // counts the links that have come or gone
	defaults [2]string // names of nodes
	own      objectID  // Tutti's node
}

func newGraph() *graph {
	return &graph{nodes: map[objectID]node{}, ports: map[objectID]*port{}, links: map[objectID]link{}, own: noObject}
}

// add reports whether the object is of a kind that matters.
func (g *graph) add(id objectID, kind string, facts properties) bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	switch strings.TrimPrefix(kind, "PipeWire:Interface:") {
	case "Node":
		g.nodes[id] = node{
			name:        facts["node.name"],
			title:       cmp.Or(facts["node.description"], facts["node.nick"], facts["node.name"]),
			class:       facts["media.class"],
			application: facts["application.name"],
			priority:    facts.number("priority.session"),
		}
	case "Port":
		g.serial++
		g.ports[id] = newPort(id, g.serial, facts)
	case "Link":
		g.relinks++
		g.links[id] = link{from: facts.id("link.output.port"), to: facts.id("link.input.port")}
	default:
		return false
	}
	return true
}

func newPort(id objectID, serial uint64, facts properties) *port {
	format := facts["format.dsp"]
	p := &port{
		id: id, node: facts.id("node.id"), serial: serial, index: facts.number("port.id"),
		name: facts["port.name"], alias: facts["port.alias"],
		audio: format == audioFormat, midi: format == midiFormat || format == umpFormat,
		monitor: facts["port.monitor"] == "true", physical: facts["port.physical"] == "true",
	}
	if facts["port.direction"] == "in" {
		p.side = backend.Out
	}
	return p
}

// remove reports whether the object was known. If it was a link into Tutti, it returns that port.
func (g *graph) remove(id objectID) (known bool, unlinked *port) {
	g.mu.Lock()
	defer g.mu.Unlock()
	_, wasNode := g.nodes[id]
	_, wasPort := g.ports[id]
	l, wasLink := g.links[id]
	if to := g.ports[l.to]; wasLink && to != nil && to.node == g.own {
		unlinked = to
	}
	if wasLink {
		g.relinks++
	}
	delete(g.nodes, id)
	delete(g.ports, id)
	delete(g.links, id)
	return wasNode || wasPort || wasLink, unlinked
}

func (g *graph) linkChanges() uint64 {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.relinks
}

func (g *graph) setOwn(id objectID) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.own = id
}

// setDefault takes an entry of the session manager's, such as default.audio.sink = {"name": "card"}.
func (g *graph) setDefault(key, value string) {
	var entry struct{ Name string }
	_ = json.Unmarshal([]byte(value), &entry) // An entry that is taken back has no value.
	g.mu.Lock()
	defer g.mu.Unlock()
	switch key {
	case "default.audio.source":
		g.defaults[backend.In] = entry.Name
	case "default.audio.sink":
		g.defaults[backend.Out] = entry.Name
	}
}

// address returns the name by which a port is known again after a replug or a restart.
func (g *graph) address(p *port) string { return g.nodes[p.node].name + ":" + p.name }

// sortedPorts returns every port, with each node's in the order of its sockets.
func (g *graph) sortedPorts() []*port {
	return slices.SortedFunc(maps.Values(g.ports), func(a, b *port) int {
		return cmp.Or(cmp.Compare(a.node, b.node), cmp.Compare(a.index, b.index), cmp.Compare(a.serial, b.serial))
	})
}

func (n node) isCard() bool { return strings.HasPrefix(n.class, "Audio/") && n.name != placeholderSink }

// cards returns those of one side: the default, then the rest as the session manager ranks them.
// They have the names that PulseAudio's clients see, monitors included.
func (g *graph) cards(side backend.Side, sorted []*port) (cards backend.Cards) {
	rank := map[string]int{}
	last := noObject
	for _, p := range sorted {
		n := g.nodes[p.node]
		// A virtual source has ports through which it is fed, and they are no outputs.
		feedsSource := side == backend.Out && strings.HasPrefix(n.class, "Audio/Source")
		if !p.audio || p.side != side || !n.isCard() || feedsSource {
			continue
		}
		if p.node != last {
			card := backend.Card{ID: n.name, Name: n.title}
			if side == backend.In && strings.HasPrefix(n.class, "Audio/Sink") {
				card = backend.Card{ID: n.name + ".monitor", Name: "Monitor of " + n.title, Monitor: true}
			}
			cards = append(cards, card)
			rank[card.ID] = n.priority
			last = p.node
		}
		card := &cards[len(cards)-1]
		card.Ports = append(card.Ports, g.address(p))
	}
	rank[g.defaults[side]] = math.MaxInt
	slices.SortStableFunc(cards, func(a, b backend.Card) int { return cmp.Compare(rank[b.ID], rank[a.ID]) })
	return cards
}

func (g *graph) view() patch.View {
	g.mu.Lock()
	defer g.mu.Unlock()
	view := patch.View{Peers: map[string]patch.Peer{}, Links: map[backend.Link]bool{}}
	sorted := g.sortedPorts()
	for _, side := range backend.Sides {
		view.Cards[side] = g.cards(side, sorted)
	}
	for _, p := range sorted {
		if p.node != g.own {
			view.Peers[g.address(p)] = patch.Peer{Serial: p.serial, Hardware: p.physical || g.nodes[p.node].isCard()}
		}
	}
	for _, l := range g.links {
		own, peer := g.ports[l.from], g.ports[l.to]
		if peer != nil && peer.node == g.own {
			own, peer = peer, own
		}
		if own != nil && peer != nil && own.node == g.own && peer.node != g.own && isPatchedByUser(own) {
			view.Links[backend.Link{Own: own.name, Peer: g.address(peer)}] = true
		}
	}
	return view
}

// isPatchedByUser is false for those of Tutti's MIDI ports that stand for a port in the session.
func isPatchedByUser(own *port) bool {
	return own.audio || own.name == patch.MIDIName(own.side.Opposite(), 0)
}

// ownPort returns one of Tutti's ports, or nil. The caller holds the lock.
func (g *graph) ownPort(name string) *port {
	for _, p := range g.ports {
		if p.node == g.own && p.name == name {
			return p
		}
	}
	return nil
}

// ends returns the ports of a link in the direction of flow, if both are there.
func (g *graph) ends(l backend.Link) (ends link, found bool) {
	g.mu.Lock()
	defer g.mu.Unlock()
	own := g.ownPort(l.Own)
	for _, peer := range g.sortedPorts() {
		if own == nil || peer.node == g.own || peer.side == own.side || g.address(peer) != l.Peer {
			continue
		}
		if peer.side == backend.In {
			return link{from: peer.id, to: own.id}, true
		}
		return link{from: own.id, to: peer.id}, true
	}
	return link{}, false
}

// linksOf returns the links that one of Tutti's ports has.
func (g *graph) linksOf(name string) (ids []objectID) {
	g.mu.Lock()
	defer g.mu.Unlock()
	own := g.ownPort(name)
	for id, l := range g.links {
		if own != nil && (l.from == own.id || l.to == own.id) {
			ids = append(ids, id)
		}
	}
	return ids
}
