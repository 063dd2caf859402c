package engine

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"tutti/engine/session"
	"tutti/internal/platform/safefile"
)

// collect copies the files that the session uses from elsewhere into a folder beside
// it, and saves it. The lock is not held while they are copied.
func (p *player) collect(session.Command) (err error) {
	var doc *session.Document
	var path string
	var files []string
	if p.locked(func() { doc, path, files = p.doc, p.doc.Path(), p.doc.Session().Files() }); path == "" {
		return errNoFile
	}
	dir, copies := beside(path, "files"), map[string]string{}
	var failures []string
	for _, file := range files {
		if isWithin(filepath.Dir(path), file) {
			continue
		}
		if twin, err := safefile.CopyInto(dir, file); err != nil {
			failures = append(failures, err.Error())
		} else {
			copies[file] = twin
		}
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.doc != doc || p.line == nil {
		return errors.New("the session was closed while its files were being copied")
	}
	// What was a placeholder before may stay one, so the mixer need not be strict.
	doc.Relink(copies)
	if err := errors.Join(p.mixer.Load(doc.Session(), false), p.save(session.Command{})); err != nil {
		return err
	}
	if len(failures) > 0 {
		return fmt.Errorf("the session is saved, but lacks files: %s", strings.Join(failures, "; "))
	}
	p.notify(false, "saved, and all that it uses is in %s (files copied: %d)", filepath.Dir(path), len(copies))
	return nil
}

// isWithin reports whether a file would go along with a copy of a folder.
func isWithin(dir, file string) bool {
	dir, _ = filepath.EvalSymlinks(dir)
	target, err := filepath.EvalSymlinks(file)
	near, _ := filepath.Rel(dir, target)
	return err == nil && filepath.IsLocal(near)
}
