// Package asio is the ASIO back end, for 64-bit Windows. The engine runs inside the driver's
// callback, so it adds no block.
//
// The declarations here are written from the facts of the binary interface, and hold no text
// of the SDK. A driver is a COM object, which Go can call without any C.
package asio

import (
	"errors"
	"fmt"
	"math/bits"

	"tutti/engine/control"
	"tutti/internal/platform/suggest"
)

// Name is what a user chooses this back end by.
const Name = "asio"

var errNoPanel = errors.New("only an ASIO driver has a control panel, and none is playing")

// blockSizes is what a driver offers.
type blockSizes struct {
	least, most, preferred int32
	// step is the distance between two sizes. It is 0 if there is just one, and powersOfTwo for those.
	step int32
}

const powersOfTwo = -1

// choose returns the smallest size on offer that is at least the one asked for, since a smaller
// one might not keep up. For 0 it is the size that is set in the driver's own panel.
func (s blockSizes) choose(asked int) int32 {
	if asked == 0 || s.step == 0 || s.least < 1 || s.least >= s.most {
		return s.preferred
	}
	size := min(max(int32(asked), s.least), s.most)
	if s.step > 0 {
		steps := (size - s.least + s.step - 1) / s.step
		return min(s.least+steps*s.step, s.most)
	}
	if size == s.least {
		return size
	}
	return min(1<<bits.Len32(uint32(size-1)), s.most)
}

// candidates returns the drivers that may serve some settings, of those that are installed.
func candidates(a control.Audio, installed []string) ([]string, error) {
	name := a.Output
	if a.Input != "" && a.Input != control.NoInput {
		if name != "" && name != a.Input {
			return nil, fmt.Errorf("one ASIO driver serves both ways, so the input cannot be %q while the output is %q", suggest.Clip(a.Input), suggest.Clip(name))
		}
		name = a.Input
	}
	if len(installed) == 0 {
		return nil, errors.New("no ASIO driver is installed")
	}
	if name == "" {
		return installed, nil
	}
	for _, known := range installed {
		if known == name {
			return []string{name}, nil
		}
	}
	return nil, suggest.Unknown("device", name, installed)
}
