// Package native is what the plugin formats share. Each format's package is an adapter
// in C to the one struct in native.h, and this package is Go's view of that struct.
package native

/*
#cgo CFLAGS: -std=gnu11 -O2 -Wall
#cgo linux LDFLAGS: -ldl -lm -lpthread
#cgo windows LDFLAGS: -lole32 -lpthread
#include <stdlib.h>
#include "native.h"
*/
import "C"

import (
	"embed"
	"errors"
	"math"
	"runtime/cgo"
	"strings"
	"unsafe"

	"tutti/internal/hosting/pluginstate"
	"tutti/nodes"
)

// Go's build cache does not watch a header in another package's folder. With the headers
// embedded here, any change to one changes this package, and so rebuilds the adapters.
//
//go:embed *.h
var headers embed.FS //nolint:unused // It only has to be compiled.

// Format is the prefix of a plugin's type.
type Format string

// The formats.
const (
	LV2  Format = "lv2"
	CLAP Format = "clap"
	VST3 Format = "vst3"
)

// Title returns the format's name as people write it.
func (f Format) Title() string { return strings.ToUpper(string(f)) }

// Adapter loads the plugins of one format.
type Adapter struct{ table *C.tp_format }

// AdapterAt wraps a format's tp_format. Each cgo package has its own Go type for that
// struct, so the pointer has to come untyped.
func AdapterAt(table unsafe.Pointer) Adapter { return Adapter{(*C.tp_format)(table)} }

// Bundle is a file or a folder that holds plugins.
type Bundle struct {
	Format Format `json:"format"`
	Path   string `json:"path"`
	// Binary is its library. An LV2 bundle names its own.
	Binary string `json:"binary,omitempty"`
}

// Config is what an instance is made for.
type Config struct {
	Rate     nodes.Rate
	MaxBlock int
	Offline  bool
	// Presets, if not nil, has the plugin's presets read: an LV2 plugin's also from these bundles.
	Presets []string
}

// Role is what a plugin's channel is for.
type Role int

// The roles.
const (
	In   Role = C.TP_IN
	Side Role = C.TP_SIDE
	Out  Role = C.TP_OUT
)

// Instance is a loaded plugin. Its methods are for the [Thread] that has made it,
// unless they say otherwise.
type Instance struct {
	About
	// Audio has up to two channels for each role, in the plugin's own memory.
	Audio [3][][]float32
	// Folder maps the paths in its state.
	Folder pluginstate.Folder

	c      *C.tp_plugin
	self   cgo.Handle
	values []float64
	queued []bool // for each parameter, whether it is in the next block's list of changes
	active bool
	news   News // what the adapter has told of since the last Serve
}

func errorOf(reason *C.char) error {
	if reason == nil {
		return nil
	}
	return errors.New(C.GoString(reason))
}

// texts hands out C strings, and frees them all.
type texts []*C.char

func (t *texts) of(s string) *C.char {
	*t = append(*t, C.CString(s))
	return (*t)[len(*t)-1]
}

func (t *texts) free() {
	for _, s := range *t {
		C.free(unsafe.Pointer(s))
	}
}

func (a Adapter) newInstance(c Config) *Instance {
	i := &Instance{}
	i.self = cgo.NewHandle(i)
	i.c = C.tp_new(a.table, C.uintptr_t(i.self), C.double(c.Rate), C.int(c.MaxBlock), C.bool(c.Offline))
	return i
}

// List returns the plugins in a bundle.
func (a Adapter) List(b Bundle) ([]Found, error) {
	var t texts
	defer t.free()
	i := a.newInstance(Config{})
	defer i.Close()
	err := errorOf(C.tp_list(i.c, t.of(b.Path), t.of(b.Binary)))
	return i.found, err
}

// Open makes an instance, which has to be closed even if there is an error: its
// title may be known all the same.
func (a Adapter) Open(b Bundle, id string, c Config) (*Instance, error) {
	var t texts
	defer t.free()
	i := a.newInstance(c)
	if c.Presets != nil {
		i.c.presets = t.of(strings.Join(append(c.Presets, ""), "\n"))
	}
	err := errorOf(C.tp_open(i.c, t.of(b.Path), t.of(b.Binary), t.of(id)))
	i.c.presets = nil
	if err != nil {
		return i, err
	}
	p := i.c
	i.Instrument = bool(p.instrument)
	i.Hears = bool(p.hears)
	i.Speaks = bool(p.speaks)
	i.Keeps = bool(p.keeps)
	i.HasEditor = bool(p.has_editor)
	i.ReportsLate = bool(p.reports_late)
	i.HearsEditor = bool(p.format.hears_editor)
	i.LoadsLive = bool(p.loads_live)
	i.viewMemory()
	return i, nil
}

// viewMemory is for when the adapter has described the buses and the parameters.
func (i *Instance) viewMemory() {
	p := i.c
	i.values = unsafe.Slice((*float64)(p.value), p.params)
	i.queued = make([]bool, p.params)
	for role, count := range p.channels {
		i.Audio[role] = nil
		for _, channel := range p.audio[role][:count] {
			i.Audio[role] = append(i.Audio[role], unsafe.Slice((*float32)(channel), p.max_block))
		}
	}
}

// Activate must not overlap Process.
func (i *Instance) Activate() error {
	err := errorOf(C.tp_activate(i.c))
	i.active = err == nil
	return err
}

// Deactivate must not overlap Process.
func (i *Instance) Deactivate() {
	if i.active {
		C.tp_deactivate(i.c)
	}
	i.active = false
}

// News is what a plugin is waiting for, or has to tell.
type News struct {
	Restart, Reload, Edited, MaybeDirty bool
	// Renamed means that some of [About.Params] have other labels, units or groups.
	Renamed bool
	// Files are those that it has loaded, and WantedFiles the parameters that it wants one for.
	Files       []FileValue
	WantedFiles []int
}

// FileValue is the value of a parameter that takes one.
type FileValue struct {
	Param int
	Path  string
}

// Serve does what the plugin has asked of the main thread, and returns the rest.
func (i *Instance) Serve() News {
	needs := C.tp_serve(i.c)
	news := i.news
	i.news = News{}
	news.Restart = needs&C.TP_RESTART != 0 || i.Outdated()
	news.Reload = needs&C.TP_RELOAD != 0
	news.Edited = needs&C.TP_EDITED != 0
	news.MaybeDirty = needs&C.TP_MAYBE_DIRTY != 0
	return news
}

// Showing reports whether the editor is open.
func (i *Instance) Showing() bool { return i.c.window != nil }

// TakeEdit returns the value that the plugin itself has given a parameter, if any.
func (i *Instance) TakeEdit(param int) (value float64, ok bool) {
	value = float64(C.tp_take_edit(i.c, C.int(param)))
	return value, !math.IsNaN(value)
}

// Latency returns the latest that the plugin has reported.
func (i *Instance) Latency() nodes.Frames { return nodes.Frames(C.tp_latency(i.c)) }

// Show opens the editor, or brings it to the front.
func (i *Instance) Show(title string) error {
	var t texts
	defer t.free()
	return errorOf(C.tp_show(i.c, t.of(title)))
}

// Close must not overlap Process.
func (i *Instance) Close() {
	C.tp_hide(i.c)
	i.Deactivate()
	C.tp_free(i.c)
	i.self.Delete()
	i.Folder.Close()
}
