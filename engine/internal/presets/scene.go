package presets

import (
	"errors"
	"fmt"

	"tutti/engine/internal/controller"
	"tutti/engine/internal/jobs"
	"tutti/engine/internal/mixer"
	"tutti/engine/session"
)

// StoreScene is the command "store". The scene is there at once, and the answer waits for the
// plugins' states. Control goroutine.
func StoreScene(c *controller.Controller, cmd session.Command) error {
	if err := c.Edit(cmd); err != nil {
		return err
	}
	asked, held := PluginStates(c), map[session.ID]*session.StoredState{}
	if len(asked) == 0 {
		return nil
	}
	for id := range asked {
		held[id] = session.AwaitedState()
	}
	c.Doc.HoldStates(cmd.Arg(0), held)
	c.Reload()
	task := jobs.NewTask("getting the plugins' states for the scene", 2*mixer.Limits.Answer)
	awaited := c.Loop.Expect(task)
	var lacking error
	c.Loop.Go(func() {
		for id, state := range asked {
			data, err := BytesOf(state)
			held[id].Fill(data)
			lacking = errors.Join(lacking, err)
		}
	}, func() {
		c.Revisions++ // The copy of unsaved work has had to do without them.
		c.Changed = true
		if lacking != nil {
			lacking = fmt.Errorf("the scene is stored, but lacks a state: %w", lacking)
		}
		if !awaited {
			c.Report(lacking)
		}
		task.End(lacking)
	})
	return nil
}
