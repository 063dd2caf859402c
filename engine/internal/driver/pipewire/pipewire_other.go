//go:build !linux

package pipewire

import (
	"errors"

	"tutti/engine/control"
	"tutti/engine/internal/driver/backend"
)

var errNotLinux = errors.New("it runs only on Linux")

// Open fails on this system.
func Open(control.Audio, backend.Memory) (backend.Device, error) { return nil, errNotLinux }

// List fails on this system.
func List() (inputs, outputs []string, err error) { return nil, nil, errNotLinux }
