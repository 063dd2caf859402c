package native

/*
#include <stdlib.h>
#include "native.h"
*/
import "C"

import (
	"bytes"
	"fmt"
	"math"
	"unsafe"
)

// An instance's state, presets and parameters.

func takeBytes(b C.tp_bytes) []byte {
	defer C.free(unsafe.Pointer(b.data))
	return append([]byte(nil), unsafe.Slice((*byte)(b.data), b.size)...)
}

// Load restores a state. No block may be under way, unless the plugin [About.LoadsLive].
func (i *Instance) Load(state []byte) error {
	own, err := i.Folder.Unpack(state)
	if err != nil {
		return fmt.Errorf("the files in its state could not be written: %w", err)
	}
	if len(own) == 0 {
		return nil
	}
	err = errorOf(C.tp_load(i.c, unsafe.Pointer(&own[0]), C.size_t(len(own))))
	if err != nil && bytes.Equal(state, i.Save()) {
		return nil // A plugin with nothing to save may refuse its own empty state.
	}
	return err
}

// Save returns the state, or nil if there is none.
func (i *Instance) Save() []byte {
	if !i.Keeps {
		return nil
	}
	state, err := i.Folder.Save(func() []byte { return takeBytes(C.tp_save(i.c)) })
	if err != nil {
		return nil // An earlier state with all its files is worth more than this one without.
	}
	return state
}

// ReadPreset returns a preset as a state, or nil if the plugin has to load it itself.
func (i *Instance) ReadPreset(source string) []byte {
	var t texts
	defer t.free()
	return takeBytes(C.tp_read_preset(i.c, t.of(source)))
}

// LoadPreset has the plugin load a preset, under the rules of Load.
func (i *Instance) LoadPreset(source string) error {
	var t texts
	defer t.free()
	return errorOf(C.tp_load_preset(i.c, t.of(source)))
}

// ForgetReload is for an instance that has just been made, and so needs no reloading, whatever
// it has said on being given its state.
func (i *Instance) ForgetReload() { C.tp_forget_needs(i.c, C.TP_RELOAD) }

// Outdated reports whether the plugin needs a Reread.
func (i *Instance) Outdated() bool { return bool(C.tp_outdated(i.c)) }

// Reread describes the buses and the parameters anew. Values that were waiting for a block
// still do. It must not overlap Process.
func (i *Instance) Reread() {
	waiting := map[string]float64{}
	for param, p := range i.Params {
		if i.queued[param] {
			waiting[p.Key] = i.values[param]
		}
	}
	i.Params = nil
	C.tp_reread(i.c)
	i.viewMemory()
	for param, p := range i.Params {
		if value, waits := waiting[p.Key]; waits {
			i.Set(param, value)
		}
	}
}

// Flush hands over the values that are waiting for a block, if the format allows that. It must
// not overlap Process.
func (i *Instance) Flush() {
	if i.active && bool(C.tp_flush(i.c)) {
		clear(i.queued)
	}
}

// SetFile has the plugin load a file, with the next block.
func (i *Instance) SetFile(param int, path string) {
	var t texts
	defer t.free()
	C.tp_set_file(i.c, C.int(param), t.of(path))
}

// Spell returns the plugin's own text for a value, or "".
func (i *Instance) Spell(param int, value float64) string {
	var text [C.TP_TEXT_ROOM]C.char
	if !C.tp_spell(i.c, C.int(param), C.double(value), &text[0]) {
		return ""
	}
	return C.GoString(&text[0])
}

// Parse has the plugin read a text as a value.
func (i *Instance) Parse(param int, text string) (value float64, ok bool) {
	var t texts
	defer t.free()
	var read C.double
	ok = bool(C.tp_parse(i.c, C.int(param), t.of(text), &read))
	return float64(read), ok && !math.IsNaN(float64(read))
}
