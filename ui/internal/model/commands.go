package model

import (
	"encoding/json"
	"errors"
	"math/rand/v2"
	"slices"
	"strconv"

	"tutti/engine/control"
	"tutti/engine/session"
)

// Nothing is the result of a command that has none.
type Nothing = struct{}

// Command returns a command. A subject of zero is the session itself.
func Command(verb string, subject session.ID, args ...string) session.Command {
	return session.Command{Verb: verb, Subject: subject, Args: args}
}

// Send sends a command. If the engine refuses it, the user gets a warning.
func (m *Model) Send(cmd session.Command) {
	m.client.send(request{cmd, laneOf(cmd, m.State.Session), func(_ json.RawMessage, err error) {
		// An engine that has gone is reported once, by the watch on it.
		if err != nil && !errors.Is(err, control.ErrGone) {
			m.OnMain(func() { m.Warn(err) })
		}
	}})
}

// Do is Send, for a command given in parts.
func (m *Model) Do(verb string, subject session.ID, args ...string) {
	m.Send(Command(verb, subject, args...))
}

// Action returns a function that does a command, for a button or a menu item.
func (m *Model) Action(verb string, subject session.ID, args ...string) func() {
	return func() { m.Do(verb, subject, args...) }
}

// Setter returns a function that sets a key to a number, for a knob or a fader.
// The changes of one gesture undo as one step.
func (m *Model) Setter(subject session.ID, key string) func(x float64, gesture uint64) {
	return func(x float64, gesture uint64) {
		cmd := Command("set", subject, key, strconv.FormatFloat(x, 'f', -1, 64))
		cmd.Gesture = gesture
		m.Send(cmd)
	}
}

// Ask sends a command, and calls done with its result or its error.
func Ask[T any](m *Model, cmd session.Command, done func(T, error)) {
	m.client.send(request{cmd, laneOf(cmd, m.State.Session), func(data json.RawMessage, err error) {
		var result T
		if err == nil && data != nil {
			err = json.Unmarshal(data, &result)
		}
		m.OnMain(func() { done(result, err) })
	}})
}

// AddNode adds a node to a channel, and selects it when it appears.
func (m *Model) AddNode(channel session.ID, typeName string) {
	m.addingTo = channel
	m.addGesture = rand.Uint64() | 1
	cmd := Command("add", channel, typeName)
	cmd.Gesture = m.addGesture
	m.Send(cmd)
}

// newChannel is a channel that has been asked for, and the commands that wait for
// its ID.
type newChannel struct {
	name    string
	gesture uint64
	steps   []session.Command
}

// AddChannel adds a channel, and then runs commands with it as their subject. All
// of that is one undo step.
func (m *Model) AddChannel(name string, steps ...session.Command) {
	cmd := Command("channel", 0, m.State.Session.FreeName(name))
	cmd.Gesture = rand.Uint64() | 1
	m.newChannels = append(m.newChannels, newChannel{cmd.Arg(0), cmd.Gesture, steps})
	Ask(m, cmd, func(_ Nothing, err error) {
		if err != nil {
			m.newChannels = slices.DeleteFunc(m.newChannels, func(c newChannel) bool { return c.gesture == cmd.Gesture })
			m.Warn(err)
		}
	})
}

// fillNewChannels runs the steps of each new channel that the state now has.
func (m *Model) fillNewChannels() {
	channels := m.State.Session.Channels
	var waiting []newChannel
	for _, wanted := range m.newChannels {
		i := slices.IndexFunc(channels, func(c *session.Channel) bool { return c.Name == wanted.name })
		if i < 0 {
			waiting = append(waiting, wanted)
			continue
		}
		m.addingTo = channels[i].ID
		for _, step := range wanted.steps {
			step.Subject = channels[i].ID
			step.Gesture = wanted.gesture
			m.Send(step)
		}
	}
	m.newChannels = waiting
}
