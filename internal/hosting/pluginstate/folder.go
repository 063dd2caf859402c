package pluginstate

import (
	"bytes"
	"cmp"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"sync"
)

// ownRoot stands for a plugin's own folder in its state, since each instance has another.
const ownRoot = "/tutti-own-files/"

// Folder maps the paths of one instance of a plugin, and gives it a place for files of its own.
// Its methods are for any thread but the audio one.
type Folder struct {
	mu    sync.Mutex
	dir   string            // "" until the plugin has needed it
	moved map[string]string // where the files are now that its states have named
	named map[string]string // what the plugin has named during a save
}

func (f *Folder) ownDir() (string, error) {
	if f.dir != "" {
		return f.dir, nil
	}
	dir, err := os.MkdirTemp("", "tutti-plugin-")
	if err != nil {
		return "", err
	}
	f.dir, err = filepath.EvalSymlinks(dir) // A plugin may resolve links before it hands a path back.
	return f.dir, err
}

func (f *Folder) makePath(name string) (string, error) {
	dir, err := f.ownDir()
	if err != nil {
		return "", err
	}
	// Joining to the root first keeps a name with ".." inside the folder.
	path := filepath.Join(dir, filepath.Join(string(filepath.Separator), name))
	return path, os.MkdirAll(filepath.Dir(path), 0o700)
}

// MakePath returns a path at which the plugin may write a file or make a folder.
func (f *Folder) MakePath(name string) (string, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.makePath(name)
}

// Owns reports whether a file is one of the plugin's own.
func (f *Folder) Owns(path string) bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	_, owned := f.ownName(path)
	return owned
}

func (f *Folder) ownName(path string) (name string, owned bool) {
	name, err := filepath.Rel(f.dir, path)
	return filepath.ToSlash(name), f.dir != "" && err == nil && filepath.IsLocal(name)
}

// ToState returns what a state is to call a file.
func (f *Folder) ToState(path string) string {
	f.mu.Lock()
	defer f.mu.Unlock()
	if name, owned := f.ownName(path); owned {
		return ownRoot + name
	}
	if f.named != nil && filepath.IsAbs(path) && !strings.HasPrefix(path, ownRoot) {
		f.named[path] = cmp.Or(f.moved[path], path)
	}
	return path
}

// FromState returns where a file is that a state names.
func (f *Folder) FromState(path string) string {
	f.mu.Lock()
	defer f.mu.Unlock()
	if name, owned := strings.CutPrefix(path, ownRoot); owned {
		made, _ := f.makePath(name) // The plugin finds out that there is no such file.
		return made
	}
	return cmp.Or(f.moved[path], path)
}

// Save has the plugin save, and returns that with its table.
func (f *Folder) Save(save func() []byte) ([]byte, error) {
	f.mu.Lock()
	f.named = map[string]string{}
	f.mu.Unlock()
	own := save()
	f.mu.Lock()
	defer f.mu.Unlock()
	named := f.named
	f.named = nil
	if own == nil {
		return nil, nil
	}
	made, err := f.readOwn()
	return Join(own, Table{named, made}), err
}

func (f *Folder) readOwn() (map[string][]byte, error) {
	made := map[string][]byte{}
	if f.dir == "" {
		return made, nil
	}
	root := os.DirFS(f.dir)
	return made, fs.WalkDir(root, ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() {
			made[name], err = fs.ReadFile(root, name)
		}
		return err
	})
}

// Follow takes from a state only where its files are. The plugin goes on with those that it has
// open, and its next state leads to the new places.
func (f *Folder) Follow(state []byte) {
	_, t := Split(state)
	f.mu.Lock()
	defer f.mu.Unlock()
	f.follow(t)
}

func (f *Folder) follow(t Table) {
	if f.moved == nil {
		f.moved = map[string]string{}
	}
	maps.Copy(f.moved, t.Named)
}

// Unpack readies the files of a state, and returns the plugin's own part.
func (f *Folder) Unpack(state []byte) ([]byte, error) {
	own, t := Split(state)
	f.mu.Lock()
	defer f.mu.Unlock()
	f.follow(t)
	present, err := f.readOwn()
	if err != nil {
		return nil, err
	}
	// A file is removed and not overwritten, since the plugin may still be playing from it.
	for name, content := range present {
		if wanted, kept := t.Made[name]; kept && bytes.Equal(content, wanted) {
			delete(t.Made, name)
		} else {
			_ = os.Remove(filepath.Join(f.dir, name)) // If it matters, writing it fails too.
		}
	}
	for name, content := range t.Made {
		path, err := f.makePath(name)
		if err == nil {
			err = os.WriteFile(path, content, 0o600)
		}
		if err != nil {
			return nil, err
		}
	}
	return own, nil
}

// Close removes the plugin's own files.
func (f *Folder) Close() {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.dir != "" {
		_ = os.RemoveAll(f.dir) // The system clears its temporary files in the end.
	}
	f.dir = ""
}
