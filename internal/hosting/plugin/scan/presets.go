package scan

import (
	"bytes"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"

	"tutti/internal/hosting/plugin/native"
	"tutti/internal/hosting/plugin/vst3"
)

// The presets that lie outside their plugins.

var (
	namesBinary = regexp.MustCompile(`[:#]binary\b`)
	prefixLine  = regexp.MustCompile(`(?i)prefix\s+(\S*:)\s*<([^>]+)>`)
)

// presetBundle is an LV2 bundle with no library, such as a user's saved preset.
type presetBundle struct {
	path, stamp string
	manifest    []byte
	prefixes    map[string]string // what each of the manifest's abbreviations stands for
}

func newPresetBundle(path, stamp string, manifest []byte) presetBundle {
	b := presetBundle{path, stamp, manifest, map[string]string{}}
	for _, match := range prefixLine.FindAllSubmatch(manifest, -1) {
		b.prefixes[string(match[1])] = string(match[2])
	}
	return b
}

// speaksOf looks for a URI, in full or abbreviated. A false alarm costs only time.
func (b presetBundle) speaksOf(uri string) bool {
	for prefix, start := range b.prefixes {
		if rest, fits := strings.CutPrefix(uri, start); fits && bytes.Contains(b.manifest, []byte(prefix+rest)) {
			return true
		}
	}
	return bytes.Contains(b.manifest, []byte("<"+uri+">"))
}

// presetsFor returns the other LV2 bundles or the VST3 files that have presets for a plugin,
// and their stamp.
func (f *finder) presetsFor(id string) (paths []string, stamp string) {
	if files := f.presetFiles[id]; files != nil {
		return files, stampOf(files...)
	}
	for _, b := range f.presets {
		if b.speaksOf(id) {
			paths = append(paths, b.path)
			stamp += b.stamp
		}
	}
	return paths, stamp
}

// vst3PresetFolders returns those that the format names, the user's first.
func vst3PresetFolders() []string {
	home, _ := os.UserHomeDir()
	user, others := filepath.Join(home, ".vst3", "presets"), []string{"/usr/share/vst3/presets", "/usr/local/share/vst3/presets"}
	switch runtime.GOOS {
	case "windows":
		user = filepath.Join(home, "Documents", "VST3 Presets")
		others = []string{filepath.Join(os.Getenv("APPDATA"), "VST3 Presets"), filepath.Join(os.Getenv("PROGRAMDATA"), "VST3 Presets")}
	case "darwin":
		user = filepath.Join(home, "Library", "Audio", "Presets")
		others = []string{"/Library/Audio/Presets"}
	}
	if os.Getenv("TUTTI_STANDARD_FOLDERS") == "off" {
		return []string{user}
	}
	return append([]string{user}, others...)
}

// findPresetFiles goes by the ID in each file, since makers do not keep to the names that the
// format gives the folders. Some put their presets into the plugin's bundle.
func (f *finder) findPresetFiles() {
	f.presetFiles = map[string][]string{}
	var roots []string
	for _, b := range f.bundles {
		if b.Format == native.VST3 {
			roots = append(roots, b.Path)
		}
	}
	if roots == nil {
		return
	}
	for _, path := range filesIn(slices.Concat(vst3PresetFolders(), roots)) {
		if strings.EqualFold(filepath.Ext(path), vst3.PresetSuffix) {
			id := vst3.PresetClass(path)
			f.presetFiles[id] = append(f.presetFiles[id], path)
		}
	}
}

func filesIn(folders []string) (paths []string) {
	for _, folder := range folders {
		if !filepath.IsAbs(folder) {
			continue
		}
		// What cannot be read has no presets to offer.
		_ = fs.WalkDir(os.DirFS(folder), ".", func(name string, entry fs.DirEntry, _ error) error {
			if entry != nil && (entry.Type().IsRegular() || entry.Type() == fs.ModeSymlink) {
				paths = append(paths, filepath.Join(folder, name))
			}
			return nil
		})
	}
	return paths
}

// stampOfFolders changes when any file at or below the paths does.
func stampOfFolders(paths []string) string {
	if len(paths) == 0 {
		return ""
	}
	return stampOf(slices.Concat(paths, filesIn(paths))...)
}
