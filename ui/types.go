package ui

import (
	"reflect"

	"tutti/engine/control"
	"tutti/nodes"
)

// typeCache fetches the types that a session uses, since all of them together
// would be megabytes. It belongs to the goroutine that watches the engine.
type typeCache struct {
	w        *window
	revision uint64
	listed   bool
	types    map[string]*nodes.Type
	fresh    map[string]bool
}

// bind gives each node of a state its type, before the main thread sees it.
func (c *typeCache) bind(state *control.State) {
	if !c.listed || state.Library != c.revision {
		c.listed, c.revision, c.fresh = true, state.Library, map[string]bool{}
		// The first listing may have to read the disk, and nothing else needs it.
		ask(c.w, command("types", 0), func(l nodes.Listing, _ error) {
			if c.w.listing = l; c.w.showDialog != nil {
				c.w.showDialog()
			}
		})
	}
	for _, channel := range state.Session.Channels {
		for _, n := range channel.Nodes {
			if state.Nodes[n.ID].Placeholder {
				continue
			}
			if t := c.lookUp(n.Type); t != nil && len(t.Params) == len(n.Values) {
				n.Kind = t
			}
		}
	}
}

// lookUp returns the same pointer while a type is the same, so its panel stays.
func (c *typeCache) lookUp(name string) *nodes.Type {
	if c.types == nil {
		c.types = map[string]*nodes.Type{}
	}
	if !c.fresh[name] {
		c.fresh[name] = true
		if t, _ := request[*nodes.Type](c.w, command("type", 0, name)); !reflect.DeepEqual(t, c.types[name]) {
			c.types[name] = t
		}
	}
	return c.types[name]
}
