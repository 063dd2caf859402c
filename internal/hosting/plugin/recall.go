package plugin

import (
	"errors"
	"slices"
	"sync/atomic"
	"time"
	"unsafe"

	"tutti/internal/hosting/optional"
	"tutti/internal/hosting/plugin/native"
	"tutti/internal/hosting/plugin/vst3"
	"tutti/internal/hosting/pluginstate"
	"tutti/nodes"
)

// Giving a plugin a preset or a state while it plays.
//
// Most plugins have their parameters in their state. So two scenes that differ in one knob have
// different states, yet loading either might cut a tail. A state therefore waits until the
// scene's values have come in a block, and is loaded only if the plugin's still differs then.

const (
	// valuesLimit is how long a state waits for its values. A scene may be held for a bar line.
	valuesLimit = 500 * time.Millisecond
	// blockLimit is how long the main thread waits for a block, in case none are played.
	blockLimit = 100 * time.Millisecond
)

// recalls is for a render, which plays no block while a recall is under way. There the recall is
// deferred, and the block that brings the values finishes it.
type recalls struct {
	deferred atomic.Pointer[deferredRecall]
}

type deferredRecall struct {
	optional.Recall
	due int64 // the frame at which it stops waiting
}

func (n *node) Recall(r optional.Recall) (before []byte, err error) {
	var waits bool
	err = n.onMain(func() error {
		p := n.params
		n.finishDeferred()
		arrived, newProgram := p.isPlaying(r.Values), optional.ChangesProgram(p.list, p.playingValues(), r.Values)
		n.serveIfOpen(func() { n.save() })
		before = n.keeper.data()
		if n.has(r.State) {
			r.State = nil
		}
		switch {
		case r.Preset != "" || newProgram || r.State != nil && arrived:
			return n.load(r)
		case r.State != nil && n.setup.Offline:
			n.recalls.deferred.Store(&deferredRecall{r, p.frameAfter(valuesLimit)})
		case r.State != nil:
			waits = true
		}
		return nil
	})
	if waits {
		await(valuesLimit, func() bool { return n.params.isPlaying(r.Values) })
		err = n.onMain(func() error { return n.loadIfChanged(r) })
	}
	return before, err
}

// has reports whether the plugin's last state is that one, and if so notes where its files are.
func (n *node) has(state []byte) bool {
	if state == nil || !pluginstate.Same(state, n.keeper.data()) {
		return false
	}
	for _, unit := range n.units {
		unit.Folder.Follow(state)
	}
	return true
}

func await(limit time.Duration, condition func() bool) {
	for start := time.Now(); !condition() && time.Since(start) < limit; {
		time.Sleep(time.Millisecond)
	}
}

// playingValues returns those of the last block. Any thread, since values never change.
func (p *params) playingValues() nodes.Values { return unsafe.Slice(p.playing.Load(), p.carried) }

func (p *params) isPlaying(values nodes.Values) bool {
	return slices.EqualFunc(p.playingValues(), values[:min(len(values), p.carried)], func(a, b nodes.Value) bool { return a.Number == b.Number })
}

// serveIfOpen serves the plugin, and goes on unless that has ended in a reload that failed.
func (n *node) serveIfOpen(then func()) {
	n.serve()
	if n.units != nil {
		then()
	}
}

// recallIsDue is for the audio thread of a render.
func (n *node) recallIsDue(values nodes.Values) bool {
	d := n.recalls.deferred.Load()
	return d != nil && (!values.Same(n.params.given) || n.params.now.Load() >= d.due)
}

func (n *node) finishDeferred() {
	d := n.recalls.deferred.Swap(nil)
	if d == nil {
		return
	}
	n.params.impose(d.Recall, false)
	n.catchUp()
	if err := n.loadIfChanged(d.Recall); err != nil {
		n.params.files.problem.Store(new(err.Error()))
	}
}

func (n *node) loadIfChanged(r optional.Recall) (err error) {
	n.serveIfOpen(func() {
		n.save()
		if !n.has(r.State) {
			err = n.load(r)
		}
	})
	return err
}

// load gives the plugin a recall's state or preset, if it has one, and then its values.
func (n *node) load(r optional.Recall) error {
	p := n.params
	loads := r.State != nil || r.Preset != "" && r.Preset != native.ProgramSource
	if loads {
		if err := n.loadSound(r); err != nil {
			return err
		}
		p.followFor(followTime)
		p.loading = &r
		n.serve()
		p.loading = nil
	}
	if n.units == nil {
		return errClosed
	}
	p.impose(r, loads)
	n.catchUp()
	if n.units != nil && n.save() {
		n.keeper.revision.Add(1)
	}
	n.keeper.doubt() // A plugin may go on loading in a thread of its own.
	return nil
}

func (n *node) loadSound(r optional.Recall) (err error) {
	state := r.State
	if r.Preset != "" && n.bundle.Format == native.VST3 {
		state, err = vst3.ReadPreset(r.Preset)
	} else if r.Preset != "" {
		state = n.units[0].ReadPreset(r.Preset)
	}
	if err != nil {
		return err
	}
	load := func() {
		for _, unit := range n.units {
			if err == nil && state != nil {
				err = unit.Load(state)
			} else if err == nil {
				err = unit.LoadPreset(r.Preset)
			}
		}
	}
	switch {
	case n.fault.Load() != nil:
		return errors.New(*n.fault.Load())
	case n.units[0].LoadsLive:
		load()
	default:
		n.pause(load)
	}
	return err
}

// catchUp lets the plugin take the values that are on their way, and the results of its worker.
// It takes two turns, since a program's values come back to be overruled.
func (n *node) catchUp() {
	p := n.params
	for range 2 {
		if n.setup.Offline {
			n.pause(n.flush)
		} else {
			start := p.now.Load()
			await(blockLimit, func() bool { return p.now.Load() != start && p.edits.Len() == 0 })
		}
		n.serve()
	}
}

func (n *node) flush() {
	n.params.follow(n.params.given)
	for _, unit := range n.units {
		unit.Flush()
	}
}
