package storage

import (
	"maps"
	"os"
	"slices"
	"time"

	"tutti/engine/internal/controller"
	"tutti/engine/internal/mixer"
	"tutti/engine/session"
)

// lookEvery is how often missing files are looked for. One that turns up has to be the same at
// two looks, so that a file which is still being copied is not played short.
const lookEvery = 500 * time.Millisecond

// Finder knows which of the session's files are missing, and brings them in when they turn up.
// It belongs to the control goroutine, except where a method says otherwise.
type Finder struct {
	// Missing is sorted. It is replaced, and never changed.
	Missing []string

	controller *controller.Controller
	looking    bool
	lookedAt   time.Time
	// The mixer and its session at the last look, and the files that they used.
	mixer   *mixer.Mixer
	session *session.Session
	uses    []session.Use
	// sightings has the missing files that the last look has found.
	sightings map[string]sighting
}

// sighting is a file that is there.
type sighting struct {
	place   string
	size    int64
	changed int64 // in nanoseconds
}

// NewFinder returns one that knows of no missing file yet.
func NewFinder(c *controller.Controller) *Finder { return &Finder{controller: c} }

// Follow sets a job to look, if that is due. While no file is missing and the session stays the
// same, it neither allocates nor wakes a disk.
func (f *Finder) Follow() {
	c := f.controller
	s := c.Doc.Session()
	same := s == f.session && c.Mixer == f.mixer
	if f.looking || same && len(f.Missing) == 0 || time.Since(f.lookedAt) < lookEvery || c.Mixer.Nodes.Progress().Total > 0 {
		return
	}
	f.session = s
	f.mixer = c.Mixer
	f.lookedAt = time.Now()
	uses := session.UsesOf(s)
	changed := !slices.Equal(uses, f.uses)
	f.uses = uses
	// awaited has the files to look for. It is true for those that a node has had to do without.
	awaited := map[string]bool{}
	for _, use := range uses {
		_, missing := slices.BinarySearch(f.Missing, use.Path)
		lacked := c.Mixer.Nodes.LacksFile(use.Node)
		switch {
		case use.State && c.Mixer.Nodes.Describe()[use.Node].Fault == "":
			// The node holds its state, and needs the file no longer.
		case missing || changed && lacked:
			awaited[use.Path] = true
		case (changed || lacked) && !awaited[use.Path]:
			awaited[use.Path] = false
		}
	}
	f.look(awaited)
}

func (f *Finder) look(awaited map[string]bool) {
	c := f.controller
	doc, dir := c.Doc, c.Doc.Dir()
	sightings := map[string]sighting{}
	f.looking = true
	c.Loop.Go(func() {
		for path := range awaited {
			place, _ := session.Find(path, dir)
			if info, err := os.Stat(place); err == nil {
				sightings[path] = sighting{place, info.Size(), info.ModTime().UnixNano()}
			}
		}
	}, func() {
		f.looking = false
		if c.Doc == doc {
			f.conclude(awaited, sightings)
		} else {
			f.uses = nil
		}
	})
}

func (f *Finder) conclude(awaited map[string]bool, sightings map[string]sighting) {
	var missing []string
	arrived := map[string]string{}
	for _, path := range slices.Sorted(maps.Keys(awaited)) {
		now, there := sightings[path]
		switch {
		case there && !awaited[path]:
		case there && now == f.sightings[path]:
			arrived[path] = now.place
		default:
			missing = append(missing, path)
		}
	}
	f.sightings = sightings
	if !slices.Equal(missing, f.Missing) {
		f.Missing = missing
		f.controller.Changed = true
	}
	if len(arrived) > 0 {
		f.bringIn(arrived)
	}
}

// bringIn has the nodes that lacked some files use them, in the places where they were found.
func (f *Finder) bringIn(places map[string]string) {
	c := f.controller
	uses := session.UsesOf(c.Doc.Session())
	moved := maps.Clone(places)
	maps.DeleteFunc(moved, func(path, place string) bool { return path == place })
	c.Doc.Relocate(moved)
	c.Reload()
	for _, use := range uses {
		if places[use.Path] != "" {
			c.Mixer.Nodes.Retry(use.Node)
		}
	}
	f.Missing = slices.DeleteFunc(slices.Clone(f.Missing), func(path string) bool { return places[path] != "" })
	if len(places) > 1 {
		c.Inform("found %d files that were missing", len(places))
		return
	}
	for _, place := range places {
		c.Inform("found %s", place)
	}
}
