// Package presets is the sounds that a user chooses from and keeps: a type's own presets, the
// user's, and the plugins' states in a scene.
package presets

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"tutti/engine/session"
	"tutti/internal/platform/safefile"
	"tutti/internal/platform/userdirs"
	"tutti/nodes"
)

// UserBank is the bank of all that a user has saved.
const UserBank = "User"

// The version of a preset's file that this release writes, and the newest that it reads.
const version = 1

// presetFile is a user's preset. A plugin's state is in a file beside it.
type presetFile struct {
	Version int               `json:"version"`
	Type    string            `json:"type"`
	Name    string            `json:"name"`
	Values  map[string]string `json:"values"`
	State   string            `json:"state,omitempty"`

	path string
}

// shelf is the folder of a user's presets for one type. Its methods touch the disk.
type shelf struct{ dir, typeName string }

// shelves is held while any shelf is changed, so that two saves do not prune each other's states.
var shelves sync.Mutex

// shelfOf names the folder by a hash too, since two plugins' IDs may differ only in what a file's
// name cannot hold.
func shelfOf(typeName string) shelf {
	shelves.Lock()
	defer shelves.Unlock()
	name := safefile.Name(typeName)
	if name != typeName {
		name += fmt.Sprintf(" %.4x", sha256.Sum256([]byte(typeName)))
	}
	return shelf{filepath.Join(userdirs.Find().Config, "presets", name), typeName}
}

// list passes over a file that it cannot read, so that one bad file does not hide the others.
func (s shelf) list() (files []presetFile) {
	entries, _ := os.ReadDir(s.dir) // No folder, no presets.
	for _, e := range entries {
		f := presetFile{path: filepath.Join(s.dir, e.Name())}
		if filepath.Ext(f.path) != ".json" {
			continue
		}
		data, _ := os.ReadFile(f.path)
		if json.Unmarshal(data, &f) == nil && f.Version <= version && f.Type == s.typeName && f.Name != "" {
			files = append(files, f)
		}
	}
	slices.SortFunc(files, func(a, b presetFile) int { return strings.Compare(strings.ToLower(a.Name), strings.ToLower(b.Name)) })
	return files
}

func (s shelf) find(name string) (presetFile, bool) {
	for _, f := range s.list() {
		if strings.EqualFold(f.Name, name) {
			return f, true
		}
	}
	return presetFile{}, false
}

func (f presetFile) preset() nodes.Preset {
	return nodes.Preset{Name: f.Name, Bank: UserBank, Values: f.Values}
}

func (f presetFile) statePath() string {
	return filepath.Join(filepath.Dir(f.path), filepath.Base(f.State))
}

func (f presetFile) state() *session.StoredState {
	if f.State == "" {
		return nil
	}
	return session.StateInFile(f.statePath())
}

// put replaces any preset of the same name. The state comes first, so that a crash leaves the
// old preset or the new one whole.
func (s shelf) put(name string, values map[string]string, state []byte) error {
	shelves.Lock()
	defer shelves.Unlock()
	if err := os.MkdirAll(s.dir, 0o777); err != nil {
		return safefile.Explain("create", s.dir, err)
	}
	f := presetFile{Version: version, Type: s.typeName, Name: name, Values: values}
	if state != nil {
		path, err := safefile.Store(s.dir, ".state", bytes.NewReader(state))
		if err != nil {
			return err
		}
		f.State = filepath.Base(path)
	}
	old, replaces := s.find(name)
	path := old.path
	if !replaces {
		path = s.freePath(name)
	}
	data, err := json.MarshalIndent(f, "", "  ")
	if err == nil {
		err = safefile.Write(path, append(data, '\n'))
	}
	if err == nil {
		s.pruneState(old)
	}
	return err
}

func (s shelf) freePath(name string) string {
	taken := safefile.Names{}
	entries, _ := os.ReadDir(s.dir) // It has just been made, or was there.
	for _, e := range entries {
		taken[strings.TrimSuffix(strings.ToLower(e.Name()), ".json")] = true
	}
	return filepath.Join(s.dir, taken.Unique(name)+".json")
}

func (s shelf) remove(name string) error {
	shelves.Lock()
	defer shelves.Unlock()
	f, found := s.find(name)
	if !found {
		return fmt.Errorf("you have saved no preset %q for %s", name, s.typeName)
	}
	if err := os.Remove(f.path); err != nil {
		return safefile.Explain("remove", f.path, err)
	}
	s.pruneState(f)
	return nil
}

// pruneState removes the state of a preset that is gone, unless another has the same.
func (s shelf) pruneState(gone presetFile) {
	if gone.State != "" && !slices.ContainsFunc(s.list(), func(f presetFile) bool { return f.State == gone.State }) {
		_ = os.Remove(gone.statePath()) // It only takes up room.
	}
}
