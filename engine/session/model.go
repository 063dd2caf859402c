package session

import (
	"encoding/json"
	"slices"
	"sync/atomic"

	"tutti/nodes"
)

// Master is the name of the channel that every session has.
const Master = "Master"

const (
	mostChannels = 256 // besides Master
	mostNodes    = 32
	mostSends    = 256
	longestName  = 1024 // bytes
)

// ID names a channel, node, send, scene or mapping for as long as the engine runs, whatever is
// renamed or moved. It is not saved. Zero is nothing.
type ID uint32

var lastID atomic.Uint32

func newID() ID { return ID(lastID.Add(1)) }

// Session is one state of the document.
type Session struct {
	Tempo    nodes.Tempo
	Metre    nodes.Metre
	CountIn  int        // bars
	Channels []*Channel // Master is the last
	Scenes   []Scene
	Mappings []Mapping
	// Timeline is the one that is current.
	Timeline Timeline `json:",omitzero"`

	TakeFormat TakeFormat `json:",omitempty"`
	// ScenePrograms says whose program changes recall scenes.
	ScenePrograms ScenePrograms
}

// Channel is a stereo chain of nodes, then a fader and pan.
type Channel struct {
	ID                       ID
	Name                     string
	GainDB, Pan              float64
	Mute, Solo, Live, Record bool
	// Output is the channel that this one feeds. If it is zero, Device names
	// the device's outputs, such as "1/2".
	Output ID
	Device string
	Nodes  []*Node
	Sends  []Send
	MIDI   MIDI
}

// MIDI is what a channel hears, and where its messages go after its last node.
type MIDI struct {
	In []string // ports, or AllPorts
	// These four apply to all that comes from ports and other channels.
	Channel   int // from 1; 0 is all
	Low, High int // keys
	Transpose int
	// Closed means that it takes no new notes. Those that are held ring on.
	Closed bool

	To  []ID
	Out []string // ports
}

// AllPorts stands for every MIDI input.
const AllPorts = "all"

const highestKey = 127

// Send feeds a copy of a channel to another.
type Send struct {
	ID     ID
	To     ID
	GainDB float64
	Pre    bool // taken before the fader
}

// Node is a node's settings.
type Node struct {
	ID        ID
	Type      string
	Bypass    bool
	Sidechain ID
	// Latency, if set, is the user's figure in place of the node's report.
	Latency *nodes.Frames
	// Isolate, if set, is the user's choice of whether it has its own process.
	Isolate *bool
	// Kind is the type, and Values has each of its parameters. Both are nil for
	// a placeholder, and Missing then says why.
	Kind    *nodes.Type `json:"-"`
	Values  nodes.Values
	Missing error `json:"-"`
	// State is the file in which the node has saved what else it holds.
	State string
	// Reloads counts how often the user has had the node made afresh.
	Reloads int
	Sound   Sound  `json:",omitzero"`
	Plugin  Plugin `json:",omitzero"`
	// Model is the node that this one is a copy of, and whose state it starts from.
	Model ID `json:"-"`

	// params are the parameters as they were written, so that a node which cannot be
	// loaded is saved back untouched.
	params map[string]json.RawMessage
	base   string // the folder that the paths in params start from
	state  string // the path of State as it was written
	// otherBase, if set, is a second folder in which files are looked for.
	otherBase string
	// found is what the library had under the type's name, fitting or not.
	found *nodes.Type
	// shape is found, with the parameters that a plugin has changed since it was scanned.
	shape *nodes.Type
}

// Isolated reports whether the node runs outside the engine.
func (n *Node) Isolated() bool {
	switch {
	case n.Kind == nil || n.Kind.NewApart == nil:
		return false
	case n.Isolate == nil:
		return n.Kind.Apart
	}
	return *n.Isolate
}

// ours reports whether the node's type is built in. Any other may have changed
// since the session was saved, so what does not fit it is no fault of the file.
func (n *Node) ours() bool { return n.found != nil && n.found.Format == "" }

// New returns a session with only Master in it.
func New() *Session {
	return &Session{
		Tempo: 120, Metre: nodes.Metre{Count: 4, Unit: 4},
		Channels: []*Channel{{ID: newID(), Name: Master, Device: firstPair, MIDI: MIDI{High: highestKey}}},
	}
}

const firstPair = "1/2"

// Master returns the Master channel.
func (s *Session) Master() *Channel { return s.Channels[len(s.Channels)-1] }

// Channel returns the channel with that ID, or the one that holds the node or
// send with that ID, or nil.
func (s *Session) Channel(id ID) *Channel {
	for _, c := range s.Channels {
		if c.ID == id || c.nodeIndex(id) >= 0 || c.sendIndex(id) >= 0 {
			return c
		}
	}
	return nil
}

// Node returns the node with that ID, or nil.
func (s *Session) Node(id ID) *Node {
	if c := s.Channel(id); c != nil && c.nodeIndex(id) >= 0 {
		return c.Nodes[c.nodeIndex(id)]
	}
	return nil
}

func (c *Channel) nodeIndex(id ID) int {
	return slices.IndexFunc(c.Nodes, func(n *Node) bool { return n.ID == id })
}

func (c *Channel) sendIndex(id ID) int {
	return slices.IndexFunc(c.Sends, func(s Send) bool { return s.ID == id })
}

func (s *Session) clone() *Session {
	next := *s
	next.Channels = slices.Clone(s.Channels)
	next.Scenes = slices.Clone(s.Scenes)
	next.Mappings = slices.Clone(s.Mappings)
	return &next
}

// own replaces a channel of a clone by a copy that may be changed.
func (s *Session) own(c *Channel) *Channel {
	mine := *c
	mine.Nodes = slices.Clone(c.Nodes)
	mine.Sends = slices.Clone(c.Sends)
	s.Channels[slices.Index(s.Channels, c)] = &mine
	return &mine
}

// own replaces a node by a copy that may be changed. The channel must be such a copy itself.
func (c *Channel) own(index int) *Node {
	mine := *c.Nodes[index]
	c.Nodes[index] = &mine
	return &mine
}
