package storage

import (
	"bytes"
	"errors"
	"slices"

	"tutti/engine/internal/mixer"
	"tutti/engine/internal/presets"
	"tutti/engine/session"
	"tutti/internal/hosting/pluginstate"
)

// namingStates is the states of plugins and of scenes, which may name files.
type namingStates struct {
	plugins map[session.ID][]byte
	scenes  map[*session.StoredState][]byte
}

// readNamingStates goes on without those that it cannot get. Not for the control goroutine.
func readNamingStates(plugins map[session.ID]*mixer.State, scenes []*session.StoredState) (s namingStates, lacking error) {
	s = namingStates{map[session.ID][]byte{}, map[*session.StoredState][]byte{}}
	var err error
	for id, state := range plugins {
		s.plugins[id], err = presets.BytesOf(state)
		lacking = errors.Join(lacking, err)
	}
	for _, state := range scenes {
		s.scenes[state], err = state.Data()
		lacking = errors.Join(lacking, err)
	}
	return s, lacking
}

// addFiles returns a sorted list with those that the states name.
func (s namingStates) addFiles(files []string) []string {
	for _, state := range s.plugins {
		files = append(files, pluginstate.Files(state)...)
	}
	for _, state := range s.scenes {
		files = append(files, pluginstate.Files(state)...)
	}
	slices.Sort(files)
	return slices.Compact(files)
}

// relink has the states name the copies. Control goroutine.
func (s namingStates) relink(doc *session.Document, copies map[string]string) {
	doc.RelinkStates(relinked(s.plugins, copies), relinked(s.scenes, copies))
}

// relinked returns only the states that have changed.
func relinked[K comparable](states map[K][]byte, copies map[string]string) map[K]*session.StoredState {
	changed := map[K]*session.StoredState{}
	for key, state := range states {
		if next := pluginstate.Relink(state, copies); !bytes.Equal(next, state) {
			changed[key] = session.AwaitedState()
			changed[key].Fill(next)
		}
	}
	return changed
}
