package mixer

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"tutti/engine/internal/jobs"
	"tutti/engine/session"
	"tutti/internal/hosting/optional"
	"tutti/internal/hosting/pluginstate"
	"tutti/internal/platform/safefile"
)

const largestState = 1 << 30

// Stash holds the states of nodes that have been closed, by ID. So a loop is
// still there after its looper's removal is undone, or the rate has changed.
type Stash map[session.ID]*State

// Content is what one node has to save besides its parameters.
type Content struct {
	Data   io.WriterTo // nil if there is nothing to save
	Suffix string
	// Known is false if the node has never answered. Its file then has the last word.
	Known bool
}

// State is a node's content, which may still be on its way. Any goroutine.
type State struct {
	fetched *jobs.Promise[Content]
	// earlier stands in if the node does not answer.
	earlier Content
}

// Wait returns the content. With an error it returns the last that there was.
// Not for the control goroutine.
func (s *State) Wait() (Content, error) { return s.orEarlier(s.fetched.Wait()) }

// WaitUntil is Wait for a caller with less patience. It reports whether waiting longer
// could still bring something newer.
func (s *State) WaitUntil(moment time.Time) (c Content, more bool) {
	c, err := s.orEarlier(s.fetched.WaitUntil(moment))
	_, overdue := errors.AsType[jobs.Overdue](err)
	return c, overdue && !s.fetched.Late()
}

func (s *State) orEarlier(c Content, err error) (Content, error) {
	if !c.Known {
		c = s.earlier
	}
	return c, err
}

// latest returns the best content that there is now. A nil state has none.
func (s *State) latest() Content {
	if s == nil {
		return Content{}
	}
	if !s.fetched.Ready() {
		return s.earlier
	}
	c, _ := s.Wait()
	return c
}

// settled returns a state with no error, for a node that cannot be asked again.
func (s *State) settled(loop *jobs.Loop) *State {
	final := &State{fetched: jobs.NewPromise[Content]("getting a state", 2*Limits.Answer), earlier: s.latest()}
	loop.Go(func() {
		c, _ := s.Wait()
		final.fetched.Resolve(c, nil)
	}, nil)
	return final
}

// fetchState sets a job to ask the node. With andClose, that closes the node before it
// answers, since a successor may need what this one holds, such as a node app.
func (s *slot) fetchState(place string, andClose bool) *State {
	what := fmt.Sprintf("%s: getting the state of %s", place, s.made.Type)
	state := &State{fetched: jobs.NewPromise[Content](what, Limits.Answer), earlier: s.origin.latest()}
	if s.kept != nil {
		state.earlier = s.kept.latest()
	}
	s.kept = state
	s.origin = nil
	s.keptIsFresh = true
	if s.stateLane.Stuck(Limits.Answer) {
		state.fetched.End(jobs.Overdue{What: what, Limit: Limits.Answer})
		return state
	}
	release := func() {}
	if andClose && !s.hung {
		release = s.releaser()
	}
	s.stateLane.Go(func() {
		c, err := s.askState(state.fetched)
		if err != nil {
			err = fmt.Errorf("%s: %w", what, err)
		}
		release()
		state.fetched.Resolve(c, err)
	}, nil)
	return state
}

// askState is part of a job.
func (s *slot) askState(promise *jobs.Promise[Content]) (Content, error) {
	c := Content{Suffix: s.kind.StateSuffix}
	err := optional.Guard(s.kind.Name, func() (err error) {
		if s.StateFetcher == nil {
			c.Data = s.Keeper.State()
			return nil
		}
		ctx, cancel := promise.Context()
		defer cancel()
		c.Data, err = s.StateFetcher.FetchState(ctx)
		return err
	})
	c.Known = err == nil || c.Data != nil
	return c, err
}

// readState returns what a node starts from. It is part of a job, and a failure leaves a
// placeholder.
func (s *slot) readState() (data []byte) {
	s.attempt(func() (err error) {
		var c Content
		if s.origin != nil {
			c, _ = s.origin.Wait() // What it had before is better than nothing.
		}
		switch {
		case c.Data != nil:
			var b bytes.Buffer
			_, err = c.Data.WriteTo(&b)
			data = b.Bytes()
		case !c.Known && s.made.State != "":
			data, err = ReadStateFile(s.made.State)
			if s.made.IsPlugin() {
				data = pluginstate.Locate(data, s.made.State)
			}
		}
		return err
	})
	return data
}

// ReadStateFile returns a state that a session has saved. Not for the control goroutine.
func ReadStateFile(path string) (data []byte, err error) {
	info, err := os.Stat(path)
	if err == nil && (!info.Mode().IsRegular() || info.Size() > largestState) {
		err = errors.New("it is not a regular file of up to 1 GB")
	}
	if err == nil {
		data, err = os.ReadFile(path)
	}
	return data, safefile.Explain("read", path, err)
}

// stash keeps the state of a node that is going, for whichever takes its place.
func (ns *Nodes) stash(s *slot, andClose bool) {
	if s.Keeper != nil && ns.Stash != nil {
		ns.Stash[s.id] = s.fetchState("a node that was closed", andClose)
	}
}

// States asks every node that keeps a state. Unless fresh, one whose revision is the same is
// not asked again. A node that is loading, or has become a placeholder, has the state that
// it had last.
func (ns *Nodes) States(fresh bool) map[session.ID]*State {
	states, s := map[session.ID]*State{}, ns.mixer.session
	for _, c := range s.Channels {
		for _, n := range c.Nodes {
			sl := ns.slots[n.ID]
			switch {
			case sl != nil && sl.Keeper != nil:
				if fresh || !sl.keptIsFresh {
					sl.fetchState(s.Place(n.ID), false)
				}
				states[n.ID] = sl.kept
			case ns.Stash[n.ID] != nil:
				states[n.ID] = ns.Stash[n.ID].settled(ns.mixer.Loop)
			}
		}
	}
	return states
}

// Revisions counts the changes to nodes' states. It does not allocate.
func (ns *Nodes) Revisions() uint64 {
	for _, s := range ns.polled {
		if s.Keeper == nil || !s.pollable() {
			continue
		}
		if revision := s.Keeper.Revision(); revision != s.revision {
			s.revision = revision
			s.keptIsFresh = false
			ns.revisions++
		}
	}
	return ns.revisions
}
