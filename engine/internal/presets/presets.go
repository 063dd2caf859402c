package presets

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"tutti/engine/internal/controller"
	"tutti/engine/internal/mixer"
	"tutti/engine/session"
	"tutti/nodes"
)

// The words that step through a list, unless a preset has such a name.
const (
	Next     = "next"
	Previous = "previous"
)

const longestName = 200 // bytes

// List is the presets of one type: the user's, and then its own.
type List struct {
	Presets []nodes.Preset
	users   []presetFile
}

// ListFor reads the disk, and so is not for the control goroutine.
func ListFor(t *nodes.Type) (l List) {
	l.users = shelfOf(t.Name).list()
	for _, f := range l.users {
		l.Presets = append(l.Presets, f.preset())
	}
	l.Presets = append(l.Presets, t.Presets...)
	return l
}

// find takes a name, or a step from the present preset. Steps go round at the ends.
func (l List) find(name, present string) (int, error) {
	i, err := session.FindPreset(l.Presets, name)
	step := map[string]int{Next: 1, Previous: -1}[name]
	if err == nil || step == 0 {
		return i, err
	}
	count := len(l.Presets)
	if count == 0 {
		return 0, errors.New("it has no presets")
	}
	i, err = session.FindPreset(l.Presets, present)
	if err != nil && step > 0 {
		return 0, nil
	}
	return (i + step + count) % count, nil
}

// Choose gives a node one of the presets. Control goroutine.
func (l List) Choose(c *controller.Controller, node session.ID, name string) error {
	s := c.Doc.Session()
	n := s.Node(node)
	if n == nil {
		return errors.New("that node is no longer there")
	}
	i, err := l.find(name, n.Sound.Preset)
	if err != nil {
		return fmt.Errorf("%s: %w", s.Place(node), err)
	}
	if i >= len(l.users) {
		return c.Edit(session.Command{Verb: "preset", Subject: node, Args: []string{l.Presets[i].Name}})
	}
	return c.Change(func(accept func(*session.Session) error) error {
		return c.Doc.ApplyPreset(node, l.Presets[i], l.users[i].state(), accept)
	})
}

// Step is for a button, whose presser waits for no answer. Control goroutine.
func Step(c *controller.Controller, n *session.Node, way string) {
	var l List
	c.Loop.Go(func() { l = ListFor(n.Kind) }, func() { c.Report(l.Choose(c, n.ID, way)) })
}

// Save keeps a node's sound under a name. The state is nil unless the node is a plugin that has one.
// Not for the control goroutine.
func Save(n *session.Node, name string, state *mixer.State) error {
	if strings.TrimSpace(name) == "" || len(name) > longestName || strings.ContainsFunc(name, unicode.IsControl) {
		return fmt.Errorf("a preset needs a name, of one line and up to %d bytes", longestName)
	}
	if _, err := session.FindPreset(n.Kind.Presets, name); err == nil || name == Next || name == Previous {
		return fmt.Errorf("%s has a use for the name %q already: choose another", n.Kind.Title, name)
	}
	data, err := BytesOf(state)
	if err != nil {
		return err
	}
	return shelfOf(n.Type).put(name, soundOf(n), data)
}

// Remove deletes one of the user's presets. Not for the control goroutine.
func Remove(t *nodes.Type, name string) error { return shelfOf(t.Name).remove(name) }

// soundOf leaves out how a node is wired: its ports, and the file that a player plays.
func soundOf(n *session.Node) map[string]string {
	isPlayer := n.Kind.Format == "" && slices.Contains([]string{"player", "midiplayer"}, n.Type)
	values := map[string]string{}
	for i, p := range n.Kind.Params {
		v := n.Values[i]
		if p.Kind == nodes.Inputs || p.Kind == nodes.Outputs || p.Kind == nodes.File && (isPlayer || v.Text == "") {
			continue
		}
		values[p.Key] = p.Format(v)
	}
	return values
}

// BytesOf waits for a state, and returns nil if there is none. Not for the control goroutine.
func BytesOf(state *mixer.State) ([]byte, error) {
	if state == nil {
		return nil, nil
	}
	content, err := state.Wait()
	if err != nil || content.Data == nil {
		return nil, err
	}
	var b bytes.Buffer
	_, err = content.Data.WriteTo(&b)
	return b.Bytes(), err
}

// PluginStates asks each plugin for its state. Control goroutine.
func PluginStates(c *controller.Controller) map[session.ID]*mixer.State {
	states := c.Mixer.Nodes.States(true)
	for id := range states {
		if n := c.Doc.Session().Node(id); n == nil || !n.IsPlugin() {
			delete(states, id)
		}
	}
	return states
}

// IsUsers reports whether the preset at a place is one that the user has saved.
func (l List) IsUsers(i int) bool { return i < len(l.users) }
