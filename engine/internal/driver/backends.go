package driver

import (
	"tutti/engine/control"
	"tutti/engine/internal/driver/jack"
	"tutti/engine/internal/driver/malgo"
	"tutti/engine/internal/driver/silent"
)

// entry is one back end, under the name that a user chooses it by.
type entry struct {
	name string
	open func(control.Audio) (Device, error)
	list func() (inputs, outputs []string, err error)
	// byNameOnly keeps Open from falling back to it when no back end was chosen.
	byNameOnly bool
}

// backends returns those of this system, best first.
func backends() []entry {
	all := []entry{{name: jack.Name, open: jack.Open, list: jack.List}}
	for _, b := range malgo.Backends() {
		all = append(all, entry{name: b.Name, open: b.Open, list: b.List})
	}
	return append(all, entry{name: silent.Name, open: silent.Open, list: silent.List, byNameOnly: true})
}
