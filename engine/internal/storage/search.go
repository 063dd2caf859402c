package storage

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"tutti/engine/internal/jobs"
	"tutti/engine/session"
)

// Search looks for the missing files near a file or in a folder that the user has pointed to. If
// the file is to stand in for one of them, whatever its name, that one is named too. It returns
// when the nodes have loaded, and is for any goroutine but the control one.
func (f *Finder) Search(clue, insteadOf string) error {
	c := f.controller
	var doc *session.Document
	var uses []session.Use
	c.Loop.Call(func() { doc, uses = c.Doc, session.UsesOf(c.Doc.Session()) })
	var places map[string]string
	err := jobs.Try("looking in "+clue, diskLimit, func() (err error) {
		places, err = searchNear(clue, insteadOf, absent(uses))
		return err
	})
	if err != nil {
		return err
	}
	return c.Loop.Complete(func() error {
		if c.Doc != doc {
			return errors.New("the session was closed while its files were being looked for")
		}
		f.bringIn(places)
		doc.MarkUnsaved()
		return nil
	})
}

func absent(uses []session.Use) (paths []string) {
	for _, use := range uses {
		if _, err := os.Stat(use.Path); err != nil {
			paths = append(paths, use.Path)
		}
	}
	slices.Sort(paths)
	return slices.Compact(paths)
}

// searchNear returns the places of those missing files that it finds, which is at least one.
func searchNear(clue, insteadOf string, missing []string) (map[string]string, error) {
	if len(missing) == 0 {
		return nil, errors.New("no file is missing")
	}
	info, err := os.Stat(clue)
	if err != nil {
		return nil, fmt.Errorf("there is no file or folder %s", clue)
	}
	places, dir := map[string]string{}, clue
	if !info.IsDir() {
		dir = filepath.Dir(clue)
	}
	if insteadOf != "" && !info.IsDir() {
		places[insteadOf] = clue
		addNeighbours(places, missing)
	}
	for _, path := range missing {
		if place, found := session.Find(path, dir); found && places[path] == "" {
			places[path] = place
		}
	}
	addNeighbours(places, missing)
	dropNamesakes(places, insteadOf)
	if len(places) == 0 {
		return nil, fmt.Errorf("none of the missing files is in %s: one of them is %s", dir, missing[0])
	}
	return places, nil
}

// addNeighbours finds the files that still lie as they used to, seen from one that is found. So
// Song/bass/1.wav is found from Song/drums/1.wav.
func addNeighbours(places map[string]string, missing []string) {
	moves := map[string]string{}
	for _, path := range slices.Sorted(maps.Keys(places)) {
		from, to := filepath.Dir(path), filepath.Dir(places[path])
		if moves[from] == "" && (len(places) == 1 || filepath.Base(from) == filepath.Base(to)) {
			moves[from] = to
		}
	}
	for _, from := range slices.Sorted(maps.Keys(moves)) {
		for _, path := range missing {
			way, err := filepath.Rel(from, path)
			if err != nil {
				continue
			}
			place := filepath.Join(moves[from], way)
			if info, err := os.Stat(place); err == nil && !info.IsDir() && (places[path] == "" || likeness(path, place) > likeness(path, places[path])) {
				places[path] = place
			}
		}
	}
}

// dropNamesakes leaves a file to the missing one that it is most like, if several of one name
// have led to it. The user's own choice counts most.
func dropNamesakes(places map[string]string, chosen string) {
	all := maps.Clone(places)
	for path, place := range all {
		for rival, same := range all {
			if same == place && rival != path && path != chosen && (rival == chosen || likeness(rival, place) >= likeness(path, place)) {
				delete(places, path)
			}
		}
	}
}

// likeness counts the names that two paths end with alike.
func likeness(a, b string) (count int) {
	for filepath.Base(a) == filepath.Base(b) && filepath.Dir(a) != a {
		a, b = filepath.Dir(a), filepath.Dir(b)
		count++
	}
	return count
}
