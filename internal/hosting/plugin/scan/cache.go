package scan

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"

	"tutti/internal/hosting/plugin/native"
	"tutti/internal/platform/safefile"
	"tutti/nodes"
)

// The cache is an index, which is all that the node list needs, and a file for each
// plugin's type, which is read when that is used. Any of it may be deleted.

// cacheVersion goes up whenever a scan would now give another result.
const cacheVersion = 2

type index struct {
	Version int       `json:"version"`
	Bundles []*bundle `json:"bundles"`
}

type bundle struct {
	native.Bundle
	Stamp   string    `json:"stamp"`
	Listed  bool      `json:"listed,omitempty"`
	Error   string    `json:"error,omitempty"`
	Plugins []*record `json:"plugins,omitempty"`
	taken   bool      // a scanner is at work on it
}

// record is what is known of one plugin.
type record struct {
	Entry   nodes.Entry `json:"entry"`
	ID      string      `json:"id"`
	Presets string      `json:"presets,omitempty"` // the stamp of the other bundles that hold its presets
	Scanned bool        `json:"scanned,omitempty"`
	// PresetFolders are where the plugin itself says that it keeps presets, and FolderStamp is theirs.
	PresetFolders []string `json:"preset_folders,omitempty"`
	FolderStamp   string   `json:"folder_stamp,omitempty"`

	bundle *bundle
	kind   *nodes.Type // nil until it has been read from the cache
	taken  bool
}

func (p *record) file() string {
	return fmt.Sprintf("%.10x.json", sha256.Sum256(fmt.Appendln(nil, cacheVersion, p.bundle.Path, p.bundle.Stamp, p.ID, p.Presets)))
}

type cache struct{ dir string }

func (c cache) path(name string) string { return filepath.Join(c.dir, name) }

const indexFile = "index.json"

func (c cache) read() []*bundle {
	var i index
	if data, _ := os.ReadFile(c.path(indexFile)); json.Unmarshal(data, &i) != nil || i.Version != cacheVersion {
		return nil
	}
	return i.Bundles
}

// files returns the names that are there.
func (c cache) files() map[string]bool {
	entries, _ := os.ReadDir(c.dir)
	names := map[string]bool{}
	for _, e := range entries {
		names[e.Name()] = true
	}
	return names
}

// write loses nothing but time if it fails.
func (c cache) write(bundles []*bundle) {
	data, _ := json.Marshal(index{cacheVersion, bundles})
	if os.MkdirAll(c.dir, 0o777) == nil {
		_ = safefile.Write(c.path(indexFile), data)
	}
}

// store reports whether the type can be read back later.
func (c cache) store(p *record, t *nodes.Type) bool {
	data, err := json.Marshal(t)
	scratch := c.path(fmt.Sprint(p.file(), ".", os.Getpid()))
	if err != nil || os.MkdirAll(c.dir, 0o777) != nil {
		return false
	}
	if os.WriteFile(scratch, data, 0o666) != nil {
		return false
	}
	return os.Rename(scratch, c.path(p.file())) == nil
}

func (c cache) load(p *record) (t *nodes.Type) {
	if data, _ := os.ReadFile(c.path(p.file())); json.Unmarshal(data, &t) != nil {
		return nil
	}
	return t
}

// forget removes the types of a bundle that has changed.
func (c cache) forget(b *bundle) {
	for _, p := range b.Plugins {
		p.bundle = b
		_ = os.Remove(c.path(p.file()))
	}
}
