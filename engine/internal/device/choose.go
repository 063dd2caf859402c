package device

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"tutti/engine/control"
	"tutti/engine/internal/driver"
	"tutti/engine/internal/jobs"
	"tutti/engine/internal/storage/settings"
	"tutti/internal/platform/suggest"
	"tutti/nodes"
)

// Override lays flags over settings. Another back end has other devices.
func Override(saved, flags control.Audio) control.Audio {
	if flags.Backend != "" && flags.Backend != saved.Backend {
		return flags
	}
	return control.Audio{
		Backend: saved.Backend, Output: cmp.Or(flags.Output, saved.Output), Input: cmp.Or(flags.Input, saved.Input),
		Rate: cmp.Or(flags.Rate, saved.Rate), Block: cmp.Or(flags.Block, saved.Block), Quality: cmp.Or(flags.Quality, saved.Quality),
	}
}

// Choose changes the device by settings of the form KEY=VALUE, and keeps the choice if it works.
func (m *Manager) Choose(changes []string) error {
	m.switching.Lock()
	defer m.switching.Unlock()
	if m.stream == nil {
		return jobs.ErrEnded
	}
	want, err := changeAudio(m.Choice, changes)
	if err = errors.Join(err, driver.Check(want)); err != nil {
		return err
	}
	// The old device closes first, since the new one may be the same hardware.
	m.standIn(m.Choice, retryLost, nodes.Sync{})
	if err := m.resume(want); err != nil {
		_ = m.resume(m.Choice) // Failing that, the watchdog goes on trying.
		return err
	}
	m.controller.Loop.Call(func() {
		m.Choice = want
		m.preferences.Remember(func(s *settings.Settings) { s.Audio = want })
	})
	return nil
}

func changeAudio(a control.Audio, changes []string) (control.Audio, error) {
	for _, change := range changes {
		key, value, _ := strings.Cut(change, "=")
		if value == "auto" {
			value = ""
		}
		number, err := strconv.Atoi(cmp.Or(value, "0"))
		switch key {
		case "backend":
			a.Backend = value
			a.Output = ""
			a.Input = ""
			err = nil
		case "output":
			a.Output, err = value, nil
		case "input":
			a.Input, err = value, nil
		case "quality":
			a.Quality, err = value, nil
		case "rate":
			a.Rate = nodes.Rate(number)
		case "block":
			a.Block = number
		default:
			return a, suggest.Unknown("audio setting", key, []string{"backend", "output", "input", "rate", "block", "quality"})
		}
		if err != nil {
			return a, fmt.Errorf("%s: %q is not a whole number", key, suggest.Clip(value))
		}
	}
	return a, nil
}
