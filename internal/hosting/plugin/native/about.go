package native

/*
#include "native.h"
*/
import "C"

import (
	"cmp"
	"runtime/cgo"
	"slices"

	"tutti/nodes"
)

// About is what a plugin says of itself. None of it has been checked.
type About struct {
	Title, Vendor string
	Tags          string // its categories, in its format's own words
	Params        []Param
	Presets       []Preset

	Instrument, Hears, Speaks, Keeps, HasEditor bool
	// ReportsLate means that it has to run before its latency is known.
	ReportsLate bool
	// HearsEditor means that it needs no telling of what its editor has set.
	HearsEditor bool

	found []Found
}

// Found is a plugin in a bundle. The title may be empty.
type Found struct{ ID, Title string }

// Param is a parameter, in the plugin's own units.
type Param struct {
	Key, Label, Unit  string
	Kind              nodes.Kind
	Min, Max, Initial float64
	Logarithmic       bool
	// Program means that setting it sets the others.
	Program bool
	Choices []Choice // in order of their levels
}

// Choice is a named value.
type Choice struct {
	Label string
	Level float64
}

// Preset is values by key.
type Preset struct {
	Name   string
	Values map[string]float64
}

// The adapters call these, through about.c, while they read a plugin.

func about(owner C.uintptr_t) *About {
	a, _ := cgo.Handle(owner).Value().(*About)
	return a
}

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
	a.Params = append(a.Params, Param{
		Key: C.GoString(p.key), Label: C.GoString(p.label), Unit: C.GoString(p.unit), Kind: nodes.Kind(p.kind),
		Min: float64(p.min), Max: float64(p.max), Initial: float64(p.initial), Logarithmic: bool(p.logarithmic), Program: bool(p.program),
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
func tpPreset(owner C.uintptr_t, name *C.char) {
	a := about(owner)
	a.Presets = append(a.Presets, Preset{C.GoString(name), map[string]float64{}})
}

//export tpPresetValue
func tpPresetValue(owner C.uintptr_t, key *C.char, value C.double) {
	a := about(owner)
	a.Presets[len(a.Presets)-1].Values[C.GoString(key)] = float64(value)
}
