package command

import (
	"fmt"
	"strconv"

	"tutti/engine/internal/controller"
	"tutti/engine/internal/storage/settings"
	"tutti/engine/internal/timesync"
	"tutti/engine/session"
	"tutti/internal/platform/suggest"
	"tutti/internal/timing/transport"
	"tutti/nodes"
)

// The commands of the transport and the mixer.

func ask(a transport.Action) handler {
	return quiet(func(e *Engine, _ session.Command) error { return e.Mixer.Transport.Ask(a) })
}

var eventActions = map[nodes.Event]transport.Action{
	nodes.TogglePlay:   transport.TogglePlay,
	nodes.ToggleRecord: transport.ToggleRecord,
	nodes.Rewind:       transport.Rewind,
}

// event takes a remote-control event from a transport panel.
func event(e *Engine, cmd session.Command) error {
	n, err := strconv.ParseUint(cmd.Arg(0), 0, 32)
	if err != nil {
		return fmt.Errorf("%q is not a 32-bit event", suggest.Clip(cmd.Arg(0)))
	}
	if a, known := eventActions[nodes.Event(n)]; known {
		return e.Mixer.Transport.Ask(a)
	}
	return nil
}

func step(move func(*session.Document) error) handler {
	return quiet(func(e *Engine, _ session.Command) error {
		if err := move(e.Doc); err != nil {
			return err
		}
		e.Reload()
		return nil
	})
}

func silence(e *Engine, _ session.Command) error {
	e.Mixer.Panic()
	return nil
}

func compensate(e *Engine, cmd session.Command) error {
	on, err := controller.ParseSwitch(cmd.Arg(0))
	if err != nil {
		return err
	}
	e.Uncompensated, e.Changed = !on, true
	e.Mixer.SetConditions(e.Conditions())
	return nil
}

// chooseSync is the sync, link and clock commands. What they set is remembered.
func chooseSync(e *Engine, cmd session.Command) error {
	want, err := timesync.Change(e.Sync.Choice, cmd)
	if err == nil {
		err = e.Sync.Set(want)
	}
	if err == nil {
		// Only what was named: --link holds for one run.
		e.Live.Preferences.Remember(func(s *settings.Settings) { s.Sync, _ = timesync.Change(s.Sync, cmd) })
	}
	return err
}

func quit(e *Engine, _ session.Command) error { return e.Live.Quit() }
