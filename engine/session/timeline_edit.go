package session

import (
	"fmt"
	"slices"
	"strings"
)

// ownTimeline returns the timeline with lists that may be changed.
func (e *edit) ownTimeline() *Timeline {
	t := &e.Timeline
	t.Changes = slices.Clone(t.Changes)
	t.Markers = slices.Clone(t.Markers)
	return t
}

// addMarker names a bar. With no name given, the marker is called after its number.
func addMarker(e *edit) error {
	t := e.ownTimeline()
	m := Marker{ID: newID()}
	name := e.cmd.Arg(1)
	if name == "" {
		name = fmt.Sprintf("Marker %d", len(t.Markers)+1)
	}
	if err := m.fields(e.Session).set("bar", e.cmd.Arg(0)); err != nil {
		return err
	}
	if err := m.fields(e.Session).set("name", name); err != nil {
		return err
	}
	t.Markers = append(t.Markers, m)
	return t.tidy()
}

// setMarker takes keys and values in pairs, so that a form's changes are one step.
func setMarker(e *edit, index int) error {
	t := e.ownTimeline()
	for i := 0; i < len(e.cmd.Args); i += 2 {
		if err := t.Markers[index].fields(e.Session).set(e.cmd.Arg(i), e.cmd.Arg(i+1)); err != nil {
			return err
		}
	}
	return t.tidy()
}

// setChange replaces the change at a bar by a tempo, a metre, both, or "off" for none.
func setChange(e *edit) error {
	var c Change
	if err := c.fields().set("bar", e.cmd.Arg(0)); err != nil {
		return err
	}
	t := e.ownTimeline()
	had := len(t.Changes)
	t.Changes = slices.DeleteFunc(t.Changes, func(other Change) bool { return other.Bar == c.Bar })
	if e.cmd.Arg(1) == "off" {
		if len(t.Changes) == had {
			return fmt.Errorf("there is no change at bar %d", c.Bar)
		}
		return nil
	}
	for _, word := range e.cmd.Args[min(1, len(e.cmd.Args)):] {
		key := "tempo"
		if strings.Contains(word, "/") {
			key = "metre"
		}
		if err := c.fields().set(key, word); err != nil {
			return err
		}
	}
	if c == (Change{Bar: c.Bar}) {
		return fmt.Errorf("the change at bar %d needs a tempo or a metre", c.Bar)
	}
	t.Changes = append(t.Changes, c)
	return t.tidy()
}
