package mixer

import (
	"errors"

	"tutti/engine/session"
	"tutti/nodes"
)

// FileLoader is a node that can take its content from an audio file, as a looper can.
type FileLoader interface {
	// LoadFile asks for the transport once it has read the file. It is slow, so it is not
	// for the control goroutine.
	LoadFile(path string, transport func() nodes.Sync) error
}

// FileLoader returns a node that can load a file.
func (ns *Nodes) FileLoader(id session.ID) (FileLoader, error) {
	s, err := ns.playing(id)
	if err != nil {
		return nil, err
	}
	loader, ok := s.node.(FileLoader)
	if !ok {
		return nil, errors.New("a looper in a process of its own cannot load a file: turn its isolation off first")
	}
	return loader, nil
}

// State asks one node for its state.
func (ns *Nodes) State(id session.ID) (*State, error) {
	s, err := ns.playing(id)
	if err != nil {
		return nil, err
	}
	if s.Keeper == nil {
		return nil, errors.New("that node has nothing to save")
	}
	return s.fetchState(ns.mixer.session.Place(id), false), nil
}
