// Package pluginstate keeps track of the files that belong to a plugin's state.
//
// A state is the plugin's own bytes, which Tutti never changes. If any files belong to it, a
// marker and a table in JSON follow. The plugin goes on calling a file by the path that it had
// when the state was saved, and the table says where that file is now.
package pluginstate

import (
	"bytes"
	"cmp"
	"encoding/json"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// marker begins with a zero, which ends the text of an LV2 state for a reader that knows no table.
const marker = "\x00tutti:files\n"

// Table lists a state's files.
type Table struct {
	// Named leads from each path that the state names to where that file is now.
	Named map[string]string `json:"named,omitempty"`
	// Made holds the files that the plugin has written itself, by their paths within its folder.
	Made map[string][]byte `json:"made,omitempty"`
}

// Split returns the plugin's own part of a state, and the table, which may be empty.
func Split(state []byte) (own []byte, t Table) {
	at := bytes.LastIndex(state, []byte(marker))
	if at < 0 || json.Unmarshal(state[at+len(marker):], &t) != nil {
		return state, Table{}
	}
	return state[:at], t
}

// Join undoes [Split].
func Join(own []byte, t Table) []byte {
	if len(t.Named)+len(t.Made) == 0 {
		return own
	}
	table, _ := json.Marshal(t) // Maps of texts and bytes always encode.
	return slices.Concat(own, []byte(marker), table)
}

// Same reports whether two states are the same to the plugin, wherever their files are.
func Same(a, b []byte) bool {
	ownA, tableA := Split(a)
	ownB, tableB := Split(b)
	return bytes.Equal(ownA, ownB) && maps.EqualFunc(tableA.Made, tableB.Made, bytes.Equal)
}

// Files returns where the files are that a state names.
func Files(state []byte) []string {
	_, t := Split(state)
	return slices.Sorted(maps.Values(t.Named))
}

// Relink returns a state that uses the copies of those files that have one.
func Relink(state []byte, copies map[string]string) []byte {
	return move(state, func(path string) string { return cmp.Or(copies[path], path) })
}

// Locate is for a state that was read from a file in a folder beside a session. If a file that
// it names is gone, it is looked for in that session's folder, which may have been moved.
func Locate(state []byte, stateFile string) []byte {
	sessionDir := filepath.Dir(filepath.Dir(stateFile))
	return move(state, func(path string) string {
		if exists(path) {
			return path
		}
		// The longest end of the path that fits is the likeliest. It may come from another system.
		names := strings.FieldsFunc(path, func(r rune) bool { return r == '/' || r == '\\' })
		for i := range names {
			end := filepath.Join(names[i:]...)
			if near := filepath.Join(sessionDir, end); filepath.IsLocal(end) && exists(near) {
				return near
			}
		}
		return path
	})
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func move(state []byte, to func(path string) string) []byte {
	own, t := Split(state)
	if len(t.Named) == 0 {
		return state
	}
	for name, path := range t.Named {
		t.Named[name] = to(path)
	}
	return Join(own, t)
}
