//go:build !headless

package cli

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"tutti/cli/internal/library"
	"tutti/engine"
	"tutti/engine/session"
	"tutti/internal/platform/screen"
	"tutti/nodes/builtin"
	"tutti/ui"
)

func (c windowCommand) Run() error {
	if c.Session != "" {
		// A session that will not open is reported here, on the terminal, and not later in a log.
		if _, err := session.Open(c.Session, builtin.Catalog()); err != nil {
			return err
		}
		c.Session, _ = filepath.Abs(c.Session)
	}
	// The window comes first, or an engine might be started that nobody could see.
	a, window, err := screen.Open("app.tutti.mixer", "Tutti")
	if err != nil {
		return fmt.Errorf("%w. Without one, \"tutti engine\" plays and \"tutti render\" writes a file", err)
	}
	if !c.running() {
		if err := c.startFirst("--resume", "--", c.Session); err != nil {
			return err
		}
	}
	if err := ui.Show(a, window, ui.Options{Socket: c.Socket, Open: c.Session, Restart: c.restart, Export: export}); err != nil {
		return err
	}
	a.Run()
	if c.running() {
		fmt.Fprintln(os.Stderr, `tutti: the engine plays on. "tutti" brings the window back, and "tutti ctl quit" ends it.`)
	}
	return nil
}

func export(ctx context.Context, e ui.Export) error {
	types := library.New()
	doc, err := session.Open(e.Session, types)
	if err != nil {
		return err
	}
	return engine.Render(ctx, doc, types, engine.Rendering{
		Output: e.Output, Stems: e.Stems, Seconds: e.Seconds, Bits: e.Bits, Rate: e.Device.Rate, Progress: e.Progress,
	})
}
