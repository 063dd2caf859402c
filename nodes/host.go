package nodes

// Host is what a node is told of its host.
type Host struct {
	Name string `json:"name"`
	// Icon is an SVG or PNG image, or nil.
	Icon []byte `json:"icon,omitempty"`
	// ProvidesSync means that [Block.Sync] is a transport worth following.
	ProvidesSync bool `json:"provides_sync"`
}

// Desk is how a node's own window reaches the host. Its methods return at once,
// and are for any thread but the audio one.
type Desk interface {
	// Set asks for a parameter's value, which then comes in a block as any
	// other does.
	Set(param int, v Value)
	// Press presses one of the node's [Type.Actions].
	Press(action int)
	// Peers returns the host's nodes: the same slice, until they change.
	Peers() []Peer
	// Show brings a node to the front, or with 0 the host's own window.
	Show(PeerID)
}

// PeerID names one of a host's nodes.
type PeerID uint32

// Peer is one of a host's nodes.
type Peer struct {
	ID   PeerID `json:"id"`
	Name string `json:"name"`
}
