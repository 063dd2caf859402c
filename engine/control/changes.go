package control

import (
	"encoding/json"
	"errors"
	"maps"
	"slices"

	"tutti/engine/session"
)

// changes is a state less the large parts that are as they were.
type changes struct {
	// State lacks its nodes, and its session lacks the channels.
	State State
	// Channels has those that are new or different, and Order the IDs of all, if they
	// are not the same as before.
	Channels []*session.Channel `json:",omitempty"`
	Order    []session.ID       `json:",omitempty"`
	// Nodes has those that are new or different, and Gone those that are no more.
	Nodes map[session.ID]NodeState `json:",omitempty"`
	Gone  []session.ID             `json:",omitempty"`
}

func changesBetween(before, now *State) *changes {
	c := &changes{State: *now, Nodes: map[session.ID]NodeState{}}
	bare := *now.Session
	bare.Channels = nil
	c.State.Session = &bare
	c.State.Nodes = nil

	old := before.Session.Channels
	for i, channel := range now.Session.Channels {
		inPlace := i < len(old) && old[i] == channel
		if !inPlace && !slices.Contains(old, channel) {
			c.Channels = append(c.Channels, channel)
		}
	}
	if order := idsOf(now.Session); !slices.Equal(order, idsOf(before.Session)) {
		c.Order = order
	}
	for id, n := range now.Nodes {
		if was, known := before.Nodes[id]; !known || was != n {
			c.Nodes[id] = n
		}
	}
	for id := range before.Nodes {
		if _, there := now.Nodes[id]; !there {
			c.Gone = append(c.Gone, id)
		}
	}
	return c
}

func idsOf(s *session.Session) []session.ID {
	ids := make([]session.ID, len(s.Channels))
	for i, c := range s.Channels {
		ids[i] = c.ID
	}
	return ids
}

var errBadChanges = errors.New("the engine sent changes to a state that it has not sent")

// applyChanges returns the next state, and leaves the earlier one as it is.
func applyChanges(before *State, body []byte) (*State, error) {
	var c changes
	if err := json.Unmarshal(body, &c); err != nil {
		return nil, err
	}
	if before == nil || before.Session == nil || c.State.Session == nil {
		return nil, errBadChanges
	}
	channels := map[session.ID]*session.Channel{}
	for _, channel := range slices.Concat(before.Session.Channels, c.Channels) {
		channels[channel.ID] = channel
	}
	if c.Order == nil {
		c.Order = idsOf(before.Session)
	}
	now := &c.State
	for _, id := range c.Order {
		if channels[id] == nil {
			return nil, errBadChanges
		}
		now.Session.Channels = append(now.Session.Channels, channels[id])
	}
	now.Nodes = before.Nodes
	if len(c.Nodes)+len(c.Gone) > 0 {
		now.Nodes = map[session.ID]NodeState{}
		maps.Copy(now.Nodes, before.Nodes)
		maps.Copy(now.Nodes, c.Nodes)
		for _, id := range c.Gone {
			delete(now.Nodes, id)
		}
	}
	return now, nil
}
