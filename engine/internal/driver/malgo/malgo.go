// Package malgo holds the back ends that miniaudio serves, through the malgo binding:
// PulseAudio and ALSA, WASAPI, and Core Audio.
package malgo

import (
	"errors"
	"os"
	"runtime"

	"github.com/gen2brain/malgo"

	"tutti/engine/control"
	"tutti/engine/internal/driver/backend"
)

// Backend is one of miniaudio's back ends.
type Backend struct {
	// Name is what a user chooses it by.
	Name string
	// ByNameOnly means that it is never used unless it is chosen.
	ByNameOnly bool

	id           malgo.Backend
	defaultBlock int
	// inputRing means that input reaches the callback through a buffer, which
	// starts two periods full and may settle at up to four.
	inputRing bool
}

var (
	pulse     = Backend{Name: "pulse", id: malgo.BackendPulseaudio, defaultBlock: 512, inputRing: true}
	alsa      = Backend{Name: "alsa", id: malgo.BackendAlsa, defaultBlock: 256}
	coreAudio = Backend{Name: "coreaudio", id: malgo.BackendCoreaudio, defaultBlock: 128, inputRing: true}
)

// Backends returns those of this system, best first.
func Backends() []Backend {
	switch runtime.GOOS {
	case "windows":
		return []Backend{wasapi, wasapiExclusive}
	case "darwin":
		return []Backend{coreAudio}
	default:
		return []Backend{pulse, alsa}
	}
}

// lacksCard reports whether this is ALSA on a machine without a sound card.
func (b Backend) lacksCard() bool {
	_, err := os.Stat("/dev/snd")
	return b == alsa && err != nil
}

// Open opens the devices that the settings name, or the default ones. If no input is
// named and the default will not open, the device only plays.
func (b Backend) Open(a control.Audio, before backend.Memory) (backend.Device, error) {
	// A user who names ALSA may mean one of its plugins, which need no card.
	if a.Backend == "" && b.lacksCard() {
		return nil, backend.ErrNoCard
	}
	context, err := newContext(b.id)
	if err != nil {
		return nil, err
	}
	d := &device{backend: b, context: context, closing: make(chan struct{})}
	if b == pulse && !keepChannelMaps(context) {
		d.Warn("PulseAudio may mix up the channels of a card that has more than two")
	}
	context.do(func() { err = d.choose(a, before) })
	if err != nil {
		context.close()
		return nil, err
	}
	return d, nil
}

// List returns the names of the back end's devices.
func (b Backend) List() (inputs, outputs []string, err error) {
	if b.lacksCard() {
		return nil, nil, backend.ErrNoCard
	}
	context, err := newContext(b.id)
	if err != nil {
		return nil, nil, err
	}
	defer context.close()
	var sides [2]inventory
	var errs [2]error
	context.do(func() {
		for _, side := range backend.Sides {
			sides[side], errs[side] = b.inventory(context, side)
		}
	})
	return sides[backend.In].cards.Names(), sides[backend.Out].cards.Names(), errors.Join(errs[:]...)
}
