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
	before := m.outage.want
	if !m.standingIn {
		before = m.sameBackend()
	}
	// The old device closes first, since the new one may be the same hardware.
	m.standIn(before, retryLost, nodes.Sync{})
	memory := m.memory
	m.memory = carryOver(memory, m.Choice, want)
	if err := m.resume(want); err != nil {
		m.memory = memory
		_ = m.resume(before) // Failing that, the watchdog goes on trying.
		return err
	}
	m.controller.Loop.Call(func() {
		m.Choice = want
		m.preferences.Remember(func(s *settings.Settings) { s.Audio = toStore(s.Audio, want, changes) })
	})
	return nil
}

// carryOver returns what a new choice takes over. Its cards are found afresh, but the user's
// connections stay unless other cards were named.
func carryOver(memory driver.Memory, old, want control.Audio) driver.Memory {
	if old.Backend != want.Backend || old.Output != want.Output || old.Input != want.Input {
		return driver.Memory{}
	}
	return driver.Memory{Made: memory.Made, Cut: memory.Cut}
}

// toStore makes changes to the stored settings, and not to those that run, which have this run's
// flags in them. A card is not stored for another back end than the one that knows it.
func toStore(stored, running control.Audio, changes []string) control.Audio {
	changed, _ := changeAudio(stored, changes) // They have been checked.
	if changed.Backend != running.Backend && (changed.Backend != "" || running.Backend == driver.Null) {
		changed.Output = stored.Output
		changed.Input = stored.Input
	}
	return changed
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
