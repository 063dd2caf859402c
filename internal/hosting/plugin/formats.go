// Package plugin plays LV2, CLAP and VST3 plugins as nodes. Each format has a package
// below this one, native has what they share, and scan finds the plugins.
package plugin

import (
	"path/filepath"
	"strings"
	"sync"

	"tutti/internal/hosting/plugin/clap"
	"tutti/internal/hosting/plugin/lv2"
	"tutti/internal/hosting/plugin/native"
	"tutti/internal/hosting/plugin/vst3"
	"tutti/nodes"
)

var adapters = map[native.Format]native.Adapter{native.LV2: lv2.Adapter, native.CLAP: clap.Adapter, native.VST3: vst3.Adapter}

// scanUser gives a scanner one main thread for all its bundles, which it reads in turn.
var scanUser = sync.OnceValue(func() native.User { return native.NewThread(native.StuckAfter).Join() })

// List returns the plugins in a bundle. It runs the bundle's code in this process.
func List(b native.Bundle) (found []native.Found, err error) {
	scanUser().Run(func() { found, err = adapters[b.Format].List(b) })
	return found, err
}

// Description is what a scan learns of a plugin.
type Description struct {
	Type *nodes.Type `json:"type,omitempty"`
	// Title may be known even if the type is not.
	Title string `json:"title,omitempty"`
	// PresetFolders are where the plugin itself says that it keeps presets.
	PresetFolders []string `json:"preset_folders,omitempty"`
}

// Describe loads a plugin into this process. Presets are more places that hold some for it:
// LV2 bundles, or VST3's files.
//
// The plugin is never closed, since one that fails in closing is still of use.
func Describe(b native.Bundle, id string, presets []string) (d Description, err error) {
	scanUser().Run(func() {
		var instance *native.Instance
		config := native.Config{Rate: 48000, MaxBlock: 1024, Presets: append([]string{}, presets...)}
		instance, err = adapters[b.Format].Open(b, id, config)
		d.Title = instance.Title // There is an instance even after an error.
		d.PresetFolders = instance.PresetFolders
		defer instance.Folder.Close()
		if err != nil {
			return
		}
		if b.Format == native.VST3 {
			instance.Presets = append(instance.Presets, presetFiles(instance.Title, presets)...)
		}
		d.Type, err = describe(string(b.Format)+":"+id, b.Format, instance)
	})
	return d, err
}

// presetFiles takes a file's folder for its bank, unless that is named after the plugin.
func presetFiles(title string, paths []string) (presets []native.Preset) {
	for _, path := range paths {
		name := filepath.Base(path)
		preset := native.Preset{Name: strings.TrimSuffix(name, filepath.Ext(name)), Source: path}
		if folder := filepath.Base(filepath.Dir(path)); !strings.EqualFold(folder, title) {
			preset.Bank = folder
		}
		presets = append(presets, preset)
	}
	return presets
}
