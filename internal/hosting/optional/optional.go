// Package optional finds a node's optional interfaces, also behind a wrapper.
package optional

import (
	"context"
	"fmt"
	"io"

	"tutti/nodes"
)

// Wrapper is a node that passes its blocks to another. What it does not
// implement itself is looked for there.
type Wrapper interface{ Unwrap() nodes.Node }

// Starter is a node whose work is done in another process.
type Starter interface {
	// Share, before either is prepared, offers it the process of the node before it.
	Share(before Starter)
	// Lay puts down the very block that Process is given next, which then only
	// collects. It changes nothing in the block, which has no MIDI. With a node before
	// it, whose block is laid, the audio is to come from that one. Audio thread.
	Lay(b *nodes.Block, before Starter) (laid bool)
	// Start sets the process to work on all that is laid, from this node on. Audio thread.
	Start()
}

// StateFetcher is a [nodes.Keeper] whose state may be slow to come, or may not come.
type StateFetcher interface {
	// FetchState waits for the present state until ctx ends. With an error it also returns
	// the last state that it has, which may be nil. Any thread but the audio one.
	FetchState(ctx context.Context) (io.WriterTo, error)
}

// Set holds each of a node's interfaces, or nil. They are asserted once, since
// the runtime now and then allocates for an assertion.
type Set struct {
	Updater   nodes.Updater
	Meter     nodes.Meter
	Warner    nodes.Warner
	Ticker    nodes.Ticker
	Actor     nodes.Actor
	Keeper    nodes.Keeper
	Viewer    nodes.Viewer
	Presenter nodes.Presenter
	Closer    io.Closer
	Starter   Starter

	StateFetcher StateFetcher
	Plugin       Plugin
}

// Of returns a node's interfaces. A nil node has none.
func Of(n nodes.Node) Set {
	return Set{
		Updater:      as[nodes.Updater](n),
		Meter:        as[nodes.Meter](n),
		Warner:       as[nodes.Warner](n),
		Ticker:       as[nodes.Ticker](n),
		Actor:        as[nodes.Actor](n),
		Keeper:       as[nodes.Keeper](n),
		Viewer:       as[nodes.Viewer](n),
		Presenter:    as[nodes.Presenter](n),
		Closer:       as[io.Closer](n),
		Starter:      as[Starter](n),
		StateFetcher: as[StateFetcher](n),
		Plugin:       as[Plugin](n),
	}
}

func as[T any](n nodes.Node) T {
	found, ok := n.(T)
	if w, wraps := n.(Wrapper); wraps && !ok {
		return as[T](w.Unwrap())
	}
	return found
}

// Guard calls a node on the control thread, and turns a panic into an error.
func Guard(name string, call func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%s crashed: %v", name, cause)
		}
	}()
	return call()
}
