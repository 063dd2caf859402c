package session

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"sync"

	"tutti/internal/hosting/pluginstate"
	"tutti/internal/platform/safefile"
)

// largestState is the most that is read from a state's file.
const largestState = 1 << 30

// StoredState is a plugin's state that a scene or a preset holds. Its content never changes, but
// may have yet to come from the plugin or from a file. Its methods are for any goroutine, and
// all but Fill may wait.
type StoredState struct {
	filled chan struct{}

	mu   sync.Mutex
	data []byte // nil if there is none, or it has not been read
	file string // "" if it is in none
}

// AwaitedState returns one that has to be filled.
func AwaitedState() *StoredState { return &StoredState{filled: make(chan struct{})} }

// StateInFile returns one that is read when it is first needed.
func StateInFile(path string) *StoredState {
	s := AwaitedState()
	s.file = path
	close(s.filled)
	return s
}

// Fill gives an awaited state its content, which is nil if the plugin has none.
func (s *StoredState) Fill(data []byte) {
	s.data = data
	close(s.filled)
}

func (s *StoredState) isFilled() bool {
	select {
	case <-s.filled:
		return true
	default:
		return false
	}
}

// Data returns the content, or nil if there is none.
func (s *StoredState) Data() ([]byte, error) {
	<-s.filled
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.read()
}

func (s *StoredState) read() ([]byte, error) {
	if s.data != nil || s.file == "" {
		return s.data, nil
	}
	info, err := os.Stat(s.file)
	if err == nil && (!info.Mode().IsRegular() || info.Size() > largestState) {
		err = errors.New("it is not a regular file of up to 1 GB")
	}
	var data []byte
	if err == nil {
		data, err = os.ReadFile(s.file)
	}
	if err != nil {
		return nil, safefile.Explain("read", s.file, err)
	}
	s.data = pluginstate.Locate(data, s.file)
	return s.data, nil
}

// store returns a file that holds the state, or "" if it is empty. Unless any file will do,
// that is in the folder. One that cannot be read goes on being named, in case it turns up.
func (s *StoredState) store(dir string, anyFile bool) (string, error) {
	<-s.filled
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.file != "" && (anyFile || filepath.Dir(s.file) == dir) && exists(s.file) {
		return s.file, nil
	}
	data, _ := s.read()
	if data == nil {
		return s.file, nil
	}
	file, err := safefile.Store(dir, ".state", bytes.NewReader(data))
	if err == nil {
		s.file = file
	}
	return file, err
}
