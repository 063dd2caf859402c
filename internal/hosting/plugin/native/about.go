package native

/*
#include "native.h"
*/
import "C"

import (
	"cmp"
	"io/fs"
	"os"
	"path/filepath"
	"runtime/cgo"
	"slices"
	"strings"

	"tutti/nodes"
)

// About is what a plugin says of itself. None of it has been checked.
type About struct {
	Title, Vendor string
	Tags          string // its categories, in its format's own words
	Params        []Param
	Presets       []Preset
	// PresetFolders are where it keeps files of presets, whether or not there are any yet.
	PresetFolders []string

	Instrument, Hears, Speaks, Keeps, HasEditor bool
	// ReportsLate means that it has to run before its latency is known.
	ReportsLate bool
	// HearsEditor means that it needs no telling of what its editor has set.
	HearsEditor bool
	// LoadsLive means that it may be given a state while it plays.
	LoadsLive bool

	found []Found
}

// Found is a plugin in a bundle. The title may be empty.
type Found struct{ ID, Title string }

// Param is a parameter, in the plugin's own units.
type Param struct {
	Key, Label, Unit, Group string
	Kind                    nodes.Kind
	Role                    nodes.Role
	Min, Max, Initial       float64
	Logarithmic, Hidden     bool
	// Property means that it is one of LV2's, which the plugin holds itself and saves in its state.
	Property bool
	Choices  []Choice // in order of their levels
}

// Choice is a named value.
type Choice struct {
	Label string
	Level float64
}

// Preset is values by key, and perhaps more that only the plugin or its adapter can load.
type Preset struct {
	Name, Bank string
	Source     string // "" if it is only values
	Values     map[string]float64
}

// ProgramSource is the source of a preset that is a value of the plugin's program parameter.
const ProgramSource = C.TP_PROGRAM_SOURCE

// The adapters call these, through about.c, while they read a plugin.

func instanceOf(owner C.uintptr_t) *Instance {
	i, _ := cgo.Handle(owner).Value().(*Instance)
	return i
}

func about(owner C.uintptr_t) *About { return &instanceOf(owner).About }

//export tpFound
func tpFound(owner C.uintptr_t, id, title *C.char) {
	a := about(owner)
	a.found = append(a.found, Found{C.GoString(id), C.GoString(title)})
}

//export tpDescribe
func tpDescribe(owner C.uintptr_t, title, vendor, tags *C.char) {
	a := about(owner)
	a.Title = C.GoString(title)
	a.Vendor = C.GoString(vendor)
	a.Tags = C.GoString(tags)
}

//export tpParam
func tpParam(owner C.uintptr_t, p *C.tp_param) {
	a := about(owner)
	key := C.GoString(p.key)
	// A property's key is only the end of its URI, which another parameter may have as well.
	for bool(p.property) && slices.ContainsFunc(a.Params, func(other Param) bool { return other.Key == key }) {
		key += "2"
	}
	if p.property {
		key = strings.ReplaceAll(key, "/", "_")
	}
	a.Params = append(a.Params, Param{
		Key: key, Label: C.GoString(p.label), Unit: C.GoString(p.unit), Group: C.GoString(p.group),
		Kind: nodes.Kind(p.kind), Role: nodes.Role(p.purpose),
		Min: float64(p.min), Max: float64(p.max), Initial: float64(p.initial),
		Logarithmic: bool(p.logarithmic), Hidden: bool(p.hidden), Property: bool(p.property),
	})
}

//export tpChoice
func tpChoice(owner C.uintptr_t, label *C.char, level C.double) {
	a := about(owner)
	p := &a.Params[len(a.Params)-1]
	at, _ := slices.BinarySearchFunc(p.Choices, float64(level), func(c Choice, level float64) int { return cmp.Compare(c.Level, level) })
	p.Choices = slices.Insert(p.Choices, at, Choice{C.GoString(label), float64(level)})
}

//export tpPreset
func tpPreset(owner C.uintptr_t, name, bank, source *C.char) {
	a := about(owner)
	a.Presets = append(a.Presets, Preset{C.GoString(name), C.GoString(bank), C.GoString(source), map[string]float64{}})
}

//export tpPresetValue
func tpPresetValue(owner C.uintptr_t, key *C.char, value C.double) {
	a := about(owner)
	a.Presets[len(a.Presets)-1].Values[C.GoString(key)] = float64(value)
}

//export tpPresetFiles
func tpPresetFiles(owner C.uintptr_t, location *C.char) *C.char {
	a, root := about(owner), C.GoString(location)
	a.PresetFolders = append(a.PresetFolders, root)
	if info, err := os.Stat(root); err == nil && info.Mode().IsRegular() {
		return C.CString(root + "\n")
	}
	var lines strings.Builder
	// What cannot be read has no presets to offer.
	_ = fs.WalkDir(os.DirFS(root), ".", func(name string, entry fs.DirEntry, _ error) error {
		if entry != nil && !entry.IsDir() && !strings.Contains(name, "\n") {
			lines.WriteString(strings.TrimRight(root, `/\`) + filepath.FromSlash("/"+name) + "\n")
		}
		return nil
	})
	return C.CString(lines.String())
}

// The adapters call these while a plugin plays.

//export tpRename
func tpRename(owner C.uintptr_t, param C.int, label, unit, group *C.char) {
	i := instanceOf(owner)
	p := &i.Params[param]
	p.Label = C.GoString(label)
	p.Group = C.GoString(group)
	if unit != nil {
		p.Unit = C.GoString(unit)
	}
	i.news.Renamed = true
}

//export tpFileChanged
func tpFileChanged(owner C.uintptr_t, param C.int, path *C.char) {
	i := instanceOf(owner)
	i.news.Files = append(i.news.Files, FileValue{int(param), C.GoString(path)})
}

//export tpFileWanted
func tpFileWanted(owner C.uintptr_t, param C.int) {
	i := instanceOf(owner)
	i.news.WantedFiles = append(i.news.WantedFiles, int(param))
}

//export tpPath
func tpPath(owner C.uintptr_t, kind C.tp_path_kind, given *C.char) *C.char {
	folder, path := &instanceOf(owner).Folder, C.GoString(given)
	switch kind {
	case C.TP_PATH_TO_STATE:
		return C.CString(folder.ToState(path))
	case C.TP_PATH_FROM_STATE:
		return C.CString(folder.FromState(path))
	}
	made, _ := folder.MakePath(path) // The plugin finds out that it cannot write there.
	return C.CString(made)
}
