package storage

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"tutti/engine/internal/jobs"
	"tutti/engine/internal/mixer"
	"tutti/engine/internal/presets"
	"tutti/engine/session"
	"tutti/internal/platform/safefile"
)

// copyLimit is how long one file may take to copy.
const copyLimit = 30 * time.Minute

// Collect copies the files that the session uses from elsewhere into a folder beside it, and
// saves it. It is for any goroutine but the control one.
func (s *Saver) Collect() error {
	var doc *session.Document
	var path string
	var files []string
	var plugins map[session.ID]*mixer.State
	var scenes []*session.StoredState
	err := s.Loop.Do(func() error {
		doc = s.Doc
		path, files = cmp.Or(doc.Origin().File, doc.Path()), s.filesToCollect()
		if path == "" {
			return errNoFile
		}
		plugins, scenes = presets.PluginStates(s.Controller), session.SceneStates(doc.Session())
		return nil
	})
	if err != nil {
		return err
	}
	states, lacking := readNamingStates(plugins, scenes)
	copies, failures := copyBeside(path, states.addFiles(files))
	if lacking != nil {
		failures = append(failures, lacking.Error())
	}
	err = s.Loop.Complete(func() error {
		if s.Doc != doc {
			return errors.New("the session was closed while its files were being copied")
		}
		doc.Relink(copies)
		states.relink(doc, copies)
		s.Reload() // What was a placeholder before may stay one.
		return s.Save("")
	})
	if err != nil {
		return err
	}
	if len(failures) > 0 {
		return fmt.Errorf("the session is saved, but lacks files: %s", strings.Join(failures, "; "))
	}
	s.Loop.Call(func() {
		s.Inform("saved, and all that it uses is in %s (files copied: %d)", filepath.Dir(path), len(copies))
	})
	return nil
}

// filesToCollect adds the states of nodes that have failed to load, since a save cannot ask
// those for theirs. Control goroutine.
func (s *Saver) filesToCollect() []string {
	files := s.Doc.Session().Files()
	for _, use := range session.UsesOf(s.Doc.Session()) {
		if use.State && s.Mixer.Nodes.Failed(use.Node) && !slices.Contains(files, use.Path) {
			files = append(files, use.Path)
		}
	}
	return files
}

// copyBeside returns the copy of each file that lay outside the session's folder.
func copyBeside(path string, files []string) (copies map[string]string, failures []string) {
	copies = map[string]string{}
	for _, file := range files {
		twin, err := jobs.Within("copying "+file, copyLimit, func(context.Context) (string, error) {
			if isWithin(filepath.Dir(path), file) {
				return "", nil
			}
			return safefile.CopyInto(beside(path, "files"), file)
		}, nil)
		if err != nil {
			failures = append(failures, err.Error())
		} else if twin != "" {
			copies[file] = twin
		}
	}
	return copies, failures
}

// isWithin reports whether a file would go along with a copy of a folder.
func isWithin(dir, file string) bool {
	dir, _ = filepath.EvalSymlinks(dir)
	target, err := filepath.EvalSymlinks(file)
	near, _ := filepath.Rel(dir, target)
	return err == nil && filepath.IsLocal(near)
}
