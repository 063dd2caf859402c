package plugin

import (
	"cmp"
	"debug/elf"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"tutti/internal/hosting/plugin/native"
)

// threads has a main thread for each library, so that different plugins load and save
// side by side. The instances of one library take turns, since they share its globals.
var threads = struct {
	sync.Mutex
	byKey map[string]*native.Thread
}{byKey: map[string]*native.Thread{}}

func threadFor(b native.Bundle) *native.Thread {
	if lent := native.Lent(); lent != nil {
		return lent
	}
	key := threadKey(b)
	threads.Lock()
	defer threads.Unlock()
	if threads.byKey[key] == nil {
		threads.byKey[key] = native.NewThread(native.StuckAfter)
	}
	return threads.byKey[key]
}

// threadKey is the same for bundles that have to share a main thread. Those are the ones
// with the same library, and all that use the system's Qt or GTK, which allow only one.
func threadKey(b native.Bundle) string {
	if slices.ContainsFunc(librariesOf(b), usesToolkit) {
		return "toolkit"
	}
	path := cmp.Or(b.Binary, b.Path)
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	return path
}

func librariesOf(b native.Bundle) (paths []string) {
	if b.Binary != "" {
		return []string{b.Binary}
	}
	entries, _ := os.ReadDir(b.Path) // Loading the plugin will say what is wrong.
	for _, e := range entries {
		if filepath.Ext(e.Name()) == ".so" {
			paths = append(paths, filepath.Join(b.Path, e.Name()))
		}
	}
	return paths
}

// usesToolkit reads only ELF files: on Windows and macOS a plugin brings its own toolkit.
func usesToolkit(library string) bool {
	f, err := elf.Open(library)
	if err != nil {
		return false
	}
	defer func() { _ = f.Close() }()
	needed, _ := f.ImportedLibraries()
	return slices.ContainsFunc(needed, func(name string) bool {
		return strings.HasPrefix(name, "libQt") || strings.HasPrefix(name, "libgtk")
	})
}
