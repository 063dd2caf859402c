package mixer

import (
	"slices"
	"sync"
	"sync/atomic"

	"tutti/engine/session"
	"tutti/nodes"
)

// mostRequests bounds what a node that floods can leave waiting.
const mostRequests = 1 << 14

// RequestKind is what a [Request] is for.
type RequestKind uint8

// They stand for the methods of [optional.PluginDesk].
const (
	Set RequestKind = iota
	Press
	Show
	Follow
	Describe
	AskForFile
)

// Request is something that a node's own window has asked for. None of it has
// been checked.
type Request struct {
	Kind   RequestKind
	Node   session.ID // that asks, or that is to be shown
	Index  int        // of the parameter or action
	Value  nodes.Value
	Params []nodes.Param
}

// requestBox is where nodes leave their requests, from any thread but the audio one.
type requestBox struct {
	mu      sync.Mutex
	waiting []Request
	peers   atomic.Pointer[[]nodes.Peer]
}

func (b *requestBox) put(r Request) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if len(b.waiting) < mostRequests {
		b.waiting = append(b.waiting, r)
	}
}

func (b *requestBox) listPeers(s *session.Session) {
	var peers []nodes.Peer
	for _, c := range s.Channels {
		for _, n := range c.Nodes {
			if n.Kind != nil {
				peers = append(peers, nodes.Peer{ID: nodes.PeerID(n.ID), Name: c.Name + " › " + n.Kind.Title})
			}
		}
	}
	if !slices.Equal(peers, b.Peers()) {
		b.peers.Store(&peers)
	}
}

func (b *requestBox) Peers() []nodes.Peer {
	if peers := b.peers.Load(); peers != nil {
		return *peers
	}
	return nil
}

func (b *requestBox) Show(id nodes.PeerID) { b.put(Request{Kind: Show, Node: session.ID(id)}) }

// nodeDesk is one node's [optional.PluginDesk].
type nodeDesk struct {
	*requestBox
	id session.ID
}

func (d nodeDesk) Set(param int, v nodes.Value) {
	d.put(Request{Kind: Set, Node: d.id, Index: param, Value: v})
}
func (d nodeDesk) Press(action int) { d.put(Request{Kind: Press, Node: d.id, Index: action}) }

func (d nodeDesk) Follow(param int, v nodes.Value) {
	d.put(Request{Kind: Follow, Node: d.id, Index: param, Value: v})
}

func (d nodeDesk) Describe(params []nodes.Param) {
	d.put(Request{Kind: Describe, Node: d.id, Params: params})
}
func (d nodeDesk) AskForFile(param int) { d.put(Request{Kind: AskForFile, Node: d.id, Index: param}) }

// Requests returns those that have come since the last call.
func (ns *Nodes) Requests() []Request {
	b := &ns.requests
	b.mu.Lock()
	defer b.mu.Unlock()
	requests := b.waiting
	b.waiting = nil
	return requests
}
