package recorder

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"tutti/internal/media/audiofile"
)

// OwnFolder returns the folder that bears the name of a session's file.
func OwnFolder(session string) string {
	return strings.TrimSuffix(session, filepath.Ext(session)) + " takes"
}

// SetSession names the session's file, or "", for the takes that follow.
func (r *Recorder) SetSession(file string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.session = file
}

// Survey brings [Recorder.Dir] up to date before the first take. It reads the disk.
func (r *Recorder) Survey() {
	r.mu.Lock()
	first, session := r.dirs[0], r.session
	r.mu.Unlock()
	dir := folderFor(session, first)
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.session == session && r.used == first {
		r.used = dir
	}
}

// folderFor gives each session a folder to itself. The plain one goes to the first session that
// records there, which is how a session keeps the takes that it had before it got a neighbour.
func folderFor(session, plain string) string {
	if session == "" {
		return plain
	}
	own := OwnFolder(session)
	if _, err := os.Stat(own); err == nil {
		return own
	}
	if isAnothers(plain, session) {
		return own
	}
	return plain
}

// isAnothers reports whether the newest take in a folder is of a session that is still beside this one.
func isAnothers(dir, session string) bool {
	entries, _ := os.ReadDir(dir) // A folder that is not there is nobody's.
	for _, e := range slices.Backward(entries) {
		if !e.Type().IsRegular() {
			continue
		}
		if owner := audiofile.StampedSession(filepath.Join(dir, e.Name())); owner != "" {
			theirs, _ := os.Stat(filepath.Join(filepath.Dir(session), filepath.Base(owner)))
			ours, _ := os.Stat(session)
			return theirs != nil && !os.SameFile(theirs, ours)
		}
	}
	return false
}
