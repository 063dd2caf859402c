package driver

import (
	"errors"
	"runtime"

	"tutti/engine/control"
	"tutti/engine/internal/driver/asio"
	"tutti/engine/internal/driver/jack"
	"tutti/engine/internal/driver/malgo"
	"tutti/engine/internal/driver/pipewire"
	"tutti/engine/internal/driver/silent"
)

// entry is one back end, under the name that a user chooses it by.
type entry struct {
	name string
	open func(control.Audio, Memory) (Device, error)
	list func() (inputs, outputs []string, err error)
	// byNameOnly keeps Open from falling back to it when no back end was chosen.
	byNameOnly bool
}

// backends returns those of this system, best first.
func backends() []entry {
	all := []entry{{name: jack.Name, open: openJack, list: listJack}}
	if runtime.GOOS == "linux" {
		all = append(all, entry{name: pipewire.Name, open: pipewire.Open, list: pipewire.List})
	}
	for _, b := range malgo.Backends() {
		all = append(all, entry{name: b.Name, open: b.Open, list: b.List, byNameOnly: b.ByNameOnly})
	}
	if asio.Supported {
		// A driver may take its card from every other program, so it has to be asked for.
		all = append(all, entry{name: asio.Name, open: asio.Open, list: asio.List, byNameOnly: true})
	}
	return append(all, entry{name: silent.Name, open: forgetful(silent.Open), list: silent.List, byNameOnly: true})
}

// forgetful adapts a back end that takes nothing over from the device before it.
func forgetful(open func(control.Audio) (Device, error)) func(control.Audio, Memory) (Device, error) {
	return func(a control.Audio, _ Memory) (Device, error) { return open(a) }
}

// openJack goes straight to PipeWire where libjack is only a way to that. The node and its ports
// are the same, but through libjack cards have no lasting names, and all stand in one row.
func openJack(a control.Audio, before Memory) (Device, error) {
	switch {
	case !jack.IsPipeWire():
		return jack.Open(a, before)
	case a.Backend == Jack:
		return pipewire.Open(a, before)
	}
	return nil, errors.New("libjack is PipeWire's")
}

func listJack() (inputs, outputs []string, err error) {
	if jack.IsPipeWire() {
		return pipewire.List()
	}
	return jack.List()
}
