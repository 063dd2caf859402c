package model

import (
	"cmp"
	"encoding/json"
	"reflect"
	"slices"

	"tutti/engine/control"
	"tutti/engine/session"
	"tutti/nodes"
)

// TypeOf returns a node's type. One that is unknown has only a name.
func TypeOf(n *session.Node) *nodes.Type {
	if n.Kind != nil {
		return n.Kind
	}
	return &nodes.Type{Name: n.Type, Title: cmp.Or(n.Plugin.Name, n.Type)}
}

// fetchType asks the engine for a type, and waits. It returns nil if there is none.
func (c *engineClient) fetchType(name string) *nodes.Type {
	return c.askForType(Command("type", 0, name))
}

// fetchOwnType is fetchType for a plugin that has changed its parameters.
func (c *engineClient) fetchOwnType(node session.ID) *nodes.Type {
	return c.askForType(Command("type", node))
}

func (c *engineClient) askForType(cmd session.Command) (t *nodes.Type) {
	data, err := c.doAlone(cmd)
	if err != nil || json.Unmarshal(data, &t) != nil {
		return nil
	}
	return t
}

// typeCache fetches the types that a session uses, since all of them together
// would be megabytes. It belongs to the goroutine that watches the engine.
type typeCache struct {
	fetch func(name string) *nodes.Type
	types map[string]*nodes.Type
	// own has the types of the plugins that have changed their parameters.
	own      map[session.ID]ownType
	fetchOwn func(node session.ID) *nodes.Type
	// revision is the library's, and fresh names the types fetched since it changed.
	revision uint64
	fresh    map[string]bool
	// bound maps each channel of the last state to its copy that has types.
	bound map[*session.Channel]*session.Channel
}

type ownType struct {
	layout session.ID
	kind   *nodes.Type
}

func newTypeCache(fetch func(name string) *nodes.Type) *typeCache {
	return &typeCache{fetch: fetch, types: map[string]*nodes.Type{}, own: map[session.ID]ownType{}}
}

// expire has all types fetched again if the library's revision is new, and reports
// whether it is.
func (c *typeCache) expire(revision uint64) bool {
	if c.fresh != nil && revision == c.revision {
		return false
	}
	c.revision = revision
	c.fresh = map[string]bool{}
	c.own = map[session.ID]ownType{}
	return true
}

// bind returns a copy of a state in which each node has its type. It writes nothing
// to the state, which shares channels with those before it. A channel that has not
// changed keeps its pointer in the copies too.
func (c *typeCache) bind(state *control.State) *control.State {
	s := *state.Session
	s.Channels = slices.Clone(s.Channels)
	bound := make(map[*session.Channel]*session.Channel, len(s.Channels))
	for i, channel := range s.Channels {
		s.Channels[i] = c.bindChannel(channel, state)
		bound[channel] = s.Channels[i]
	}
	c.bound = bound
	result := *state
	result.Session = &s
	return &result
}

func (c *typeCache) bindChannel(channel *session.Channel, state *control.State) *session.Channel {
	outdated := func(n *session.Node) bool { return n.Kind != c.typeFor(n, state) }
	if last := c.bound[channel]; last != nil && !slices.ContainsFunc(last.Nodes, outdated) {
		return last
	}
	result := *channel
	result.Nodes = make([]*session.Node, len(channel.Nodes))
	for i, n := range channel.Nodes {
		node := *n
		node.Kind = c.typeFor(n, state)
		result.Nodes[i] = &node
	}
	return &result
}

// typeFor returns the type that fits a node's values, or nil.
func (c *typeCache) typeFor(n *session.Node, state *control.State) *nodes.Type {
	if state.Nodes[n.ID].Placeholder {
		return nil
	}
	t := c.lookUp(n.Type)
	if layout := n.Plugin.Layout; layout != 0 {
		if c.own[n.ID].layout != layout {
			c.own[n.ID] = ownType{layout, c.fetchOwn(n.ID)}
		}
		t = c.own[n.ID].kind
	}
	if t == nil || len(t.Params) != len(n.Values) {
		return nil
	}
	return t
}

// lookUp returns the same pointer while a type is the same, so that the dock does
// not build its panel again.
func (c *typeCache) lookUp(name string) *nodes.Type {
	if !c.fresh[name] {
		c.fresh[name] = true
		if t := c.fetch(name); !reflect.DeepEqual(t, c.types[name]) {
			c.types[name] = t
		}
	}
	return c.types[name]
}
