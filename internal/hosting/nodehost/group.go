package nodehost

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"

	"tutti/internal/hosting/optional"
	"tutti/internal/hosting/wire"
	"tutti/nodes"
)

// group is consecutive plugins that share a child, so that a block crosses over once
// for all of them. Each keeps its own connection and memory.
type group struct {
	members   []*node
	launching sync.Once  // sets programs and err
	programs  []*program // one for each member
	err       error
	left      atomic.Int32 // how many members have been closed
}

// Share takes the offer if both are plugins that only ever pass audio on.
func (n *node) Share(before optional.Starter) {
	b, ok := before.(*node)
	if !ok || !n.canShare() || !b.canShare() {
		return
	}
	if b.group == nil {
		b.group = &group{members: []*node{b}}
	}
	n.group = b.group
	n.group.members = append(n.group.members, n)
}

func (n *node) canShare() bool {
	_, isChild := n.origin.(command)
	t := n.kind
	return isChild && t.Format != "" && !t.Source && !t.Hears && !t.Speaks
}

// join returns the node's place in its group's child, which the first to ask starts.
func (n *node) join(host nodes.Host) (*program, error) {
	g := n.group
	g.launching.Do(func() {
		words := slices.Clone(n.origin.(command).executable)
		var kinds []*nodes.Type
		for _, m := range g.members {
			words = append(words, m.origin.(command).words...)
			kinds = append(kinds, m.kind)
		}
		g.programs, g.err = launch(words, host, kinds...)
		for _, p := range g.programs {
			p.group = g
		}
	})
	if g.err != nil {
		return nil, g.err
	}
	return g.programs[slices.Index(g.members, n)], nil
}

// leave unloads one plugin, and reports whether the child is to go on for the others.
// A plugin that hangs as it is unloaded is only got rid of by ending the child.
func (g *group) leave(p *program) bool {
	if int(g.left.Add(1)) == len(g.programs) {
		return false
	}
	ctx, cancel := context.WithTimeout(context.Background(), startLimit)
	defer cancel()
	_, err := p.call(ctx, wire.Message{Op: wire.Release}, p.isGone)
	_ = p.conn.Close()
	return err == nil
}
