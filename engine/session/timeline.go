package session

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"tutti/nodes"
)

const (
	lastBar     = 99999
	mostChanges = 4096
	mostMarkers = 1024
)

// Timeline is what happens at which bar. Bars count from 1. Its lists are in the order of
// their bars, and are shared between states of the document, so an edit copies them first.
type Timeline struct {
	Changes []Change `json:",omitempty"`
	Markers []Marker `json:",omitempty"`
	// EndBar is the bar at whose start the song ends. Zero is no end.
	EndBar int  `json:",omitempty"`
	Then   Then `json:",omitempty"`
}

// Change sets the tempo, the metre or both from a bar line on. A zero leaves one as it was.
type Change struct {
	Bar   int         `json:"bar"`
	Tempo nodes.Tempo `json:"tempo,omitzero"`
	Metre nodes.Metre `json:"metre,omitzero"`
}

// Marker names a bar.
type Marker struct {
	ID   ID
	Name string
	Bar  int
	// Scene is heard from the bar line on. A scene that is gone counts as none.
	Scene ID `json:",omitempty"`
}

// Then is what follows the end of a song.
type Then uint8

// A song stops, changes to the next and waits, or runs on into the next.
const (
	ThenStop Then = iota
	ThenNext
	ThenSegue
)

var thenNames = []string{"stop", "next", "segue"}

func (t Then) String() string { return thenNames[t] }

var barParam = wholeParam("bar", 1, lastBar)

// IsZero reports whether the timeline holds nothing.
func (t Timeline) IsZero() bool { return t.Equal(Timeline{}) }

// Equal reports whether two timelines hold the same.
func (t Timeline) Equal(other Timeline) bool {
	sameEnd := t.EndBar == other.EndBar && t.Then == other.Then
	return sameEnd && slices.Equal(t.Changes, other.Changes) && slices.Equal(t.Markers, other.Markers)
}

// Marker finds a marker by its name.
func (t Timeline) Marker(name string) (Marker, bool) {
	i := slices.IndexFunc(t.Markers, func(m Marker) bool { return m.Name == name })
	if i < 0 {
		return Marker{}, false
	}
	return t.Markers[i], true
}

func (t Timeline) markerIndex(id ID) int {
	return slices.IndexFunc(t.Markers, func(m Marker) bool { return m.ID == id })
}

// fields are the timeline's single settings.
func (t *Timeline) fields() fields {
	return fields{
		{"end_bar", jsonNumber, t.setEnd},
		{"then", jsonText, func(text string) error {
			i := slices.Index(thenNames, text)
			if i < 0 {
				return fmt.Errorf("%s is not stop, next or segue", quote(text))
			}
			t.Then = Then(i)
			return nil
		}},
	}
}

func (t *Timeline) setEnd(text string) error {
	if text == "off" || text == "none" {
		t.EndBar = 0
		return nil
	}
	if err := numberField(wholeParam("end_bar", 2, lastBar), &t.EndBar).set(text); err != nil {
		return err
	}
	return t.check()
}

func (c *Change) fields() fields {
	return fields{
		numberField(barParam, &c.Bar),
		numberField(tempoParam, &c.Tempo),
		{"metre", jsonText, func(text string) error { return c.Metre.UnmarshalText([]byte(text)) }},
	}
}

// fields needs the session in which the marker's scene is looked up.
func (m *Marker) fields(s *Session) fields {
	return fields{
		numberField(barParam, &m.Bar),
		{"name", jsonText, func(name string) error {
			if strings.TrimSpace(name) == "" || len(name) > longestName {
				return fmt.Errorf("a marker needs a name, of up to %d bytes", longestName)
			}
			m.Name = name
			return nil
		}},
		{"scene", jsonText, func(name string) error {
			scene, err := s.Scene(name)
			m.Scene = scene.ID
			if name == "" || name == "none" {
				return nil
			}
			return err
		}},
	}
}

// tidy puts the lists, which must be the timeline's own, in order, and checks them.
func (t *Timeline) tidy() error {
	slices.SortStableFunc(t.Changes, func(a, b Change) int { return cmp.Compare(a.Bar, b.Bar) })
	slices.SortStableFunc(t.Markers, func(a, b Marker) int { return cmp.Compare(a.Bar, b.Bar) })
	return t.check()
}

// check lets two markers share a name, as two choruses do.
func (t Timeline) check() error {
	if len(t.Changes) > mostChanges {
		return fmt.Errorf("more than the limit of %d changes", mostChanges)
	}
	if len(t.Markers) > mostMarkers {
		return fmt.Errorf("more than the limit of %d markers", mostMarkers)
	}
	for i := 1; i < len(t.Changes); i++ {
		if t.Changes[i].Bar == t.Changes[i-1].Bar {
			return fmt.Errorf("two changes are at bar %d; make them one", t.Changes[i].Bar)
		}
	}
	for _, m := range t.Markers {
		if t.EndBar != 0 && m.Bar > t.EndBar {
			return fmt.Errorf("marker %s is at bar %d, past the end at bar %d", quote(m.Name), m.Bar, t.EndBar)
		}
	}
	return nil
}

// timelineFile has the timeline's keys, for the object that holds them to embed.
type timelineFile struct {
	Changes []Change     `json:"changes,omitempty"`
	Markers []markerFile `json:"markers,omitempty"`
	EndBar  int          `json:"end_bar,omitempty"`
	Then    string       `json:"then,omitempty"`
}

type markerFile struct {
	Name  string `json:"name"`
	Bar   int    `json:"bar"`
	Scene string `json:"scene,omitempty"`
}

// encode needs the scenes that the markers may name.
func (t Timeline) encode(scenes []Scene) timelineFile {
	f := timelineFile{Changes: t.Changes, EndBar: t.EndBar}
	if t.Then != ThenStop {
		f.Then = t.Then.String()
	}
	for _, m := range t.Markers {
		marker := markerFile{Name: m.Name, Bar: m.Bar}
		if i := slices.IndexFunc(scenes, func(scene Scene) bool { return scene.ID == m.Scene }); i >= 0 {
			marker.Scene = scenes[i].Name
		}
		f.Markers = append(f.Markers, marker)
	}
	return f
}

// readTimeline reads an object's "changes" and "markers" into the session's timeline. The
// scenes and the session's fields, which include "end_bar" and "then", have been read.
func (r reader) readTimeline(o object) error {
	if err := o.each("changes", mostChanges, "", r.readChange); err != nil {
		return err
	}
	if err := o.each("markers", mostMarkers, "", r.readMarker); err != nil {
		return err
	}
	return r.Timeline.tidy()
}

func (r reader) readChange(o object) error {
	var c Change
	if err := o.fill(c.fields()); err != nil {
		return err
	}
	if c.Bar == 0 {
		return errors.New(`"bar" is missing`)
	}
	if c == (Change{Bar: c.Bar}) {
		return errors.New(`it needs a "tempo" or a "metre"`)
	}
	r.Timeline.Changes = append(r.Timeline.Changes, c)
	return nil
}

func (r reader) readMarker(o object) error {
	m := Marker{ID: newID()}
	if err := o.fill(m.fields(r.Session)); err != nil {
		return err
	}
	if m.Bar == 0 {
		return errors.New(`"bar" is missing`)
	}
	r.Timeline.Markers = append(r.Timeline.Markers, m)
	_, err := o.required("name")
	return err
}
