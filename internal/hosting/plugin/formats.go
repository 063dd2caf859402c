// Package plugin plays LV2, CLAP and VST3 plugins as nodes. Each format has a package
// below this one, native has what they share, and scan finds the plugins.
package plugin

import (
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

// Describe loads a plugin into this process, and returns its type. Its title may be known
// even with an error. An LV2 plugin's presets are also read from the given bundles.
//
// The plugin is never closed, since one that fails in closing is still of use.
func Describe(b native.Bundle, id string, presets []string) (t *nodes.Type, title string, err error) {
	scanUser().Run(func() {
		var instance *native.Instance
		instance, err = adapters[b.Format].Open(b, id, native.Config{Rate: 48000, MaxBlock: 1024, Presets: presets})
		title = instance.Title
		if err == nil {
			t, err = describe(string(b.Format)+":"+id, b.Format, instance)
		}
	})
	return t, title, err
}
