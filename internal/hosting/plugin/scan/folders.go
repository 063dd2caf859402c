package scan

import (
	"fmt"
	"hash/fnv"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"tutti/internal/hosting/plugin/native"
)

// deepest bounds the search below a folder, in which links may lead in a circle.
const deepest = 6

// standardFolders returns a format's own, the user's first.
func standardFolders(format native.Format) []string {
	home, _ := os.UserHomeDir()
	name := format.Title()
	switch runtime.GOOS {
	case "windows":
		user := filepath.Join(os.Getenv("LOCALAPPDATA"), "Programs", "Common", name)
		if format == native.LV2 {
			user = filepath.Join(os.Getenv("APPDATA"), name)
		}
		return []string{user, filepath.Join(os.Getenv("COMMONPROGRAMFILES"), name)}
	case "darwin":
		return []string{home + "/Library/Audio/Plug-Ins/" + name, "/Library/Audio/Plug-Ins/" + name}
	}
	folders := []string{filepath.Join(home, "."+string(format))}
	for _, lib := range []string{"/usr/local/lib", "/usr/lib/" + machine() + "-linux-gnu", "/usr/lib", "/usr/lib64"} {
		folders = append(folders, filepath.Join(lib, string(format)))
	}
	return folders
}

func machine() string {
	switch {
	case runtime.GOARCH != "arm64":
		return "x86_64"
	case runtime.GOOS == "windows":
		return "arm64"
	}
	return "aarch64"
}

// folders puts the path variable first. LV2's replaces the standard folders, as it
// does for every LV2 host, and the others add to them.
func folders(format native.Format) []string {
	named := filepath.SplitList(os.Getenv(format.Title() + "_PATH"))
	for i, folder := range named {
		if rest, ok := strings.CutPrefix(folder, "~/"); ok {
			home, _ := os.UserHomeDir()
			named[i] = filepath.Join(home, rest)
		}
	}
	if format == native.LV2 && len(named) > 0 || os.Getenv("TUTTI_STANDARD_FOLDERS") == "off" {
		return named
	}
	return append(named, standardFolders(format)...)
}

// finder looks at names, sizes and times, and loads nothing.
type finder struct {
	seen    map[string]bool
	bundles []*bundle
	presets []presetBundle
	// presetFiles has VST3's, by the ID of their plugin.
	presetFiles map[string][]string
}

func findAll() *finder {
	f := &finder{seen: map[string]bool{}}
	for _, format := range []native.Format{native.LV2, native.CLAP, native.VST3} {
		for _, folder := range folders(format) {
			// A relative one would let the folder that a session lies in supply plugins.
			if filepath.IsAbs(folder) {
				f.search(format, folder, deepest)
			}
		}
	}
	f.findPresetFiles()
	return f
}

func (f *finder) search(format native.Format, folder string, depth int) {
	target, err := filepath.EvalSymlinks(folder)
	if err != nil || depth == 0 || f.seen[string(format)+target] {
		return
	}
	f.seen[string(format)+target] = true
	entries, _ := os.ReadDir(target) // One that cannot be read has nothing to offer.
	for _, e := range entries {
		switch path := filepath.Join(target, e.Name()); {
		case format == native.LV2:
			f.addLV2(path)
		case strings.EqualFold(filepath.Ext(path), "."+string(format)):
			binary := binaryOf(path)
			f.bundles = append(f.bundles, &bundle{Bundle: native.Bundle{Format: format, Path: path, Binary: binary}, Stamp: stampOf(binary)})
		case !e.Type().IsRegular():
			f.search(format, path, depth-1)
		}
	}
}

func (f *finder) addLV2(path string) {
	entries, _ := os.ReadDir(path)
	var files []string
	for _, e := range entries {
		if slices.Contains([]string{".ttl", ".so", ".dll", ".dylib"}, filepath.Ext(e.Name())) {
			files = append(files, filepath.Join(path, e.Name()))
		}
	}
	manifest := filepath.Join(path, "manifest.ttl")
	if !slices.Contains(files, manifest) {
		return
	}
	if !slices.ContainsFunc(files, func(file string) bool { return filepath.Ext(file) != ".ttl" }) {
		if text, _ := os.ReadFile(manifest); !namesBinary.Match(text) {
			f.presets = append(f.presets, newPresetBundle(path, stampOf(files...), text))
			return
		}
	}
	f.bundles = append(f.bundles, &bundle{Bundle: native.Bundle{Format: native.LV2, Path: path}, Stamp: stampOf(files...)})
}

// binaryOf returns the library of a CLAP or VST3 bundle, which may be the bundle.
func binaryOf(path string) string {
	if info, err := os.Stat(path); err != nil || !info.IsDir() {
		return path
	}
	folder, suffix := machine()+"-linux", ".so"
	switch runtime.GOOS {
	case "windows":
		folder, suffix = machine()+"-win", ".vst3"
	case "darwin":
		folder, suffix = "MacOS", ""
	}
	folder = filepath.Join(path, "Contents", folder)
	usual := filepath.Join(folder, strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))+suffix)
	if entries, _ := os.ReadDir(folder); len(entries) == 1 { // Its user may have renamed the bundle.
		return filepath.Join(folder, entries[0].Name())
	}
	return usual
}

// stampOf changes when any of the files does.
func stampOf(files ...string) string {
	hash := fnv.New64a()
	for _, file := range files {
		if info, err := os.Stat(file); err == nil {
			_, _ = fmt.Fprintln(hash, file, info.Size(), info.ModTime().UnixNano())
		}
	}
	return fmt.Sprintf("%016x", hash.Sum64())
}
