//go:build !(windows && amd64)

package asio

import (
	"errors"

	"tutti/engine/control"
	"tutti/engine/internal/driver/backend"
)

// Supported says whether this system has ASIO.
const Supported = false

// Open fails on this system.
func Open(control.Audio, backend.Memory) (backend.Device, error) { return nil, errors.ErrUnsupported }

// List fails on this system.
func List() (inputs, outputs []string, err error) { return nil, nil, errors.ErrUnsupported }

// ShowPanel fails on this system.
func ShowPanel() error { return errNoPanel }
