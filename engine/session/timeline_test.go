package session

import (
	"strings"
	"testing"
)

func withTimeline(keys string) (*Session, error) {
	return Parse([]byte(`{"version": 2, "channels": [], "scenes": [{"name": "Loud"}], `+keys+`}`), "", nil)
}

func TestTimelineIsSortedAndSavedWhole(t *testing.T) {
	s, err := withTimeline(`"changes": [{"bar": 9, "metre": "7/8"}, {"bar": 5, "tempo": 90}],
		"markers": [{"name": "Chorus", "bar": 9, "scene": "Loud"}], "end_bar": 17, "then": "segue"`)
	if err != nil {
		t.Fatal(err)
	}
	data, _ := s.Encode("")
	again, err := Parse(data, "", nil)
	if err != nil {
		t.Fatal(err)
	}
	got := again.Timeline
	if got.Changes[0] != (Change{Bar: 5, Tempo: 90}) || got.Changes[1].Metre.Count != 7 || got.EndBar != 17 || got.Then != ThenSegue {
		t.Errorf("reopened as %+v", got)
	}
	if got.Markers[0].Scene != again.Scenes[0].ID {
		t.Error("the marker has lost its scene")
	}
}

func TestBadTimelinesNameTheirFault(t *testing.T) {
	for keys, want := range map[string]string{
		`"markers": [{"name": "Coda", "bar": 20}], "end_bar": 9`:         "past the end",
		`"markers": [{"name": "Coda", "bar": 2, "scene": "Soft"}]`:       "Soft",
		`"markers": [{"name": "Coda"}]`:                                  `"bar" is missing`,
		`"changes": [{"bar": 3, "tempo": 90}, {"bar": 3, "tempo": 100}]`: "two changes",
		`"changes": [{"bar": 0, "tempo": 90}]`:                           "bar",
		`"changes": [{"bar": 2}]`:                                        "tempo",
		`"then": "encore"`:                                               "segue",
	} {
		if _, err := withTimeline(keys); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", keys, err, want)
		}
	}
}

func TestTimelineEditsAreUndone(t *testing.T) {
	s, _ := withTimeline(`"markers": [{"name": "Verse", "bar": 5}]`)
	d := NewDocument(s, "", nil)
	lines := []string{"marker 9 Big chorus", "set marker2/scene Loud", "set marker2/bar 3", "remove marker2", "change 5 90 3/4", "change 7 6/8", "change 5 off", "set end_bar 9"}
	for _, line := range lines {
		words := strings.Fields(line)
		cmd, err := d.Session().Command(words[0], Edits()[words[0]], words[1:])
		if err == nil {
			err = d.Apply(cmd, func(*Session) error { return nil })
		}
		if err != nil {
			t.Fatalf("%s: %v", line, err)
		}
	}
	got := d.Session().Timeline
	if len(got.Markers) != 1 || got.Markers[0].Name != "Big chorus" || got.Markers[0].Bar != 3 || len(got.Changes) != 1 || got.EndBar != 9 {
		t.Errorf("edited to %+v", got)
	}
	for range lines {
		_ = d.Undo()
	}
	if got := d.Session().Timeline; len(got.Markers) != 1 || got.Markers[0].Name != "Verse" || got.Markers[0].Bar != 5 {
		t.Errorf("undone to %+v", got)
	}
}
