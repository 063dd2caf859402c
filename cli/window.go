package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/app"

	"tutti/engine"
	"tutti/engine/session"
	"tutti/ui"
)

type windowCommand struct {
	Session string `arg:"" optional:"" help:"A session file. Without one: the last, or the demo on a first run."`
	audioFlags
	socketFlag
}

func (c windowCommand) Run() error {
	if c.Session != "" {
		// The cause is better told here than in a window, or from a log.
		if _, err := session.Open(c.Session, catalog()); err != nil {
			return err
		}
		c.Session, _ = filepath.Abs(c.Session)
	}
	if runtime.GOOS != "windows" && runtime.GOOS != "darwin" && os.Getenv("DISPLAY") == "" {
		return noDisplay("DISPLAY is not set")
	}
	return c.show()
}

func noDisplay(cause string) error {
	return fmt.Errorf("there is no display (%s). Without one, \"tutti engine\" plays and \"tutti render\" writes a file", cause)
}

func (c windowCommand) show() (err error) {
	// A plain build does not carry FyneApp.toml along.
	app.SetMetadata(fyne.AppMetadata{ID: "app.tutti.mixer", Name: "Tutti", Migrations: map[string]bool{"fyneDo": true}})
	a := app.New()
	if err := probeDisplay(a); err != nil {
		return err
	}
	if !c.running() {
		if err := c.startEngine(c.Session, true); err != nil {
			return err
		}
	}
	restart := func(path string) error { return c.startEngine(path, false) }
	if err := ui.Show(a, ui.Options{Socket: c.Socket, Open: c.Session, Restart: restart, Export: export}); err != nil {
		return err
	}
	a.Run()
	if c.running() {
		fmt.Fprintln(os.Stderr, `tutti: the engine plays on. "tutti" brings the window back, and "tutti ctl quit" ends it.`)
	}
	return nil
}

// probeDisplay finds out whether windows can open, before an engine is started
// that nobody could see. Fyne has only a panic to say that they cannot.
func probeDisplay(a fyne.App) (err error) {
	defer func() {
		if recover() != nil {
			err = noDisplay("cannot open " + os.Getenv("DISPLAY"))
		}
	}()
	a.Clipboard().Content()
	return nil
}

func export(ctx context.Context, e ui.Export) error {
	if e.Session == nil {
		return errors.New("there is no session to export")
	}
	return engine.Render(ctx, session.NewDocument(e.Session, "", catalog()), catalog(), engine.Rendering{
		Output: e.Output, Stems: e.Stems, Seconds: e.Seconds, Bits: e.Bits, Rate: e.Device.Rate, Progress: e.Progress,
	})
}
