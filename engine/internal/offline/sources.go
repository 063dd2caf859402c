package offline

import (
	"fmt"
	"os"

	"tutti/engine/internal/storage"
	"tutti/engine/session"
)

// sources is the files that a render has read so far. It must replace none of them.
type sources map[string]os.FileInfo

func (s sources) add(paths ...string) {
	for _, path := range paths {
		if _, known := s[path]; known {
			continue
		}
		if info, err := os.Stat(path); err == nil {
			s[path] = info
		}
	}
}

// checkTarget refuses a file that is one of the sources under any name, or that holds other work.
func (s sources) checkTarget(path string) error {
	target, err := os.Stat(path)
	if err != nil {
		return nil //nolint:nilerr // There is nothing to lose, and the write says what else is wrong.
	}
	for _, source := range s {
		if os.SameFile(source, target) {
			return fmt.Errorf("cannot write %s: the render reads that file", path)
		}
	}
	return storage.CheckExport(path)
}

// noteSources adds what the session uses now, and checks the tracks against any that is new.
func (r *render) noteSources() error {
	known := len(r.sources)
	r.sources.add(r.Doc.Path(), r.options.Input, r.options.Script)
	for _, use := range session.UsesOf(r.Doc.Session()) {
		r.sources.add(use.Path)
	}
	if len(r.sources) == known {
		return nil
	}
	return r.checkTracks()
}

func (r *render) checkTracks() error {
	for _, t := range r.tracks {
		if err := r.sources.checkTarget(t.path); err != nil {
			return err
		}
	}
	return nil
}
