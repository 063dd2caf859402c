package command

import (
	"context"
	"errors"
	"fmt"
	"time"

	"tutti/engine/control"
	"tutti/engine/internal/controller"
	"tutti/engine/internal/jobs"
	"tutti/engine/internal/storage/settings"
	"tutti/engine/session"
	"tutti/nodes"
)

// The commands about nodes and their types.

func view(e *Engine, cmd session.Command) (Result, error) {
	picture := &nodes.View{}
	return answer(picture, e.complete(func() error {
		e.Mixer.Nodes.View(cmd.Subject, picture)
		return nil
	}))
}

func listTypes(e *Engine, _ session.Command) (Result, error) {
	list := func(context.Context) (nodes.Listing, error) { return e.Types.List(), nil }
	return answer(jobs.Within("listing the types", findLimit, list, nil))
}

func describeType(e *Engine, cmd session.Command) (Result, error) {
	if cmd.Subject != 0 { // A window asks in this way for the parameters that a plugin has now.
		n, _, err := subject(e, cmd)
		if err != nil {
			return nil, err
		}
		return answer(n.Kind, nil)
	}
	name := cmd.Arg(0)
	return answer(jobs.Within("looking for "+name, findLimit, func(context.Context) (*nodes.Type, error) {
		e.Types.Await(name)
		return e.Types.Lookup(name)
	}, nil))
}

func present(e *Engine, cmd session.Command) error { return e.Mixer.Nodes.Present(cmd.Subject, nil) }

func rescan(e *Engine, _ session.Command) error {
	if e.Live.Rescan == nil {
		return errors.New("this engine has no plugins to look for")
	}
	e.Live.Rescan()
	return nil
}

func setFavourite(e *Engine, cmd session.Command) error {
	on, err := controller.ParseSwitch(cmd.Arg(0))
	if err == nil {
		e.Live.Preferences.Remember(func(s *settings.Settings) { s.Favour(cmd.Arg(1), on) })
	}
	return err
}

// subject returns the node that a slow command is about, and the engine's rate.
func subject(e *Engine, cmd session.Command) (n *session.Node, rate nodes.Rate, err error) {
	err = e.complete(func() error {
		n, rate = e.Doc.Session().Node(cmd.Subject), e.Device.Rate
		if n == nil {
			return fmt.Errorf("%s needs a node, such as Guitar/2", cmd.Verb)
		}
		return n.Missing
	})
	return n, rate, err
}

// measureLimit allows for a node that is slow to load, and then slower than real time.
const measureLimit = 2 * time.Minute

// measureNode measures a twin of a node that is playing.
func measureNode(e *Engine, cmd session.Command) (Result, error) {
	n, rate, err := subject(e, cmd)
	if err != nil {
		return nil, err
	}
	measure := func(context.Context) (control.Measurement, error) { return e.Live.Measure(n.Kind, n.Values, rate) }
	return answer(jobs.Within("measuring "+n.Type, measureLimit, measure, nil))
}
