package cli

import (
	"context"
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

func (c windowCommand) show() error {
	// A plain build does not carry FyneApp.toml along.
	app.SetMetadata(fyne.AppMetadata{ID: "app.tutti.mixer", Name: "Tutti", Migrations: map[string]bool{"fyneDo": true}})
	a := app.New()
	window, err := newWindow(a)
	if err != nil {
		return err
	}
	if !c.running() {
		if err := c.startEngine(c.Session, true); err != nil {
			return err
		}
	}
	restart := func(path string) error { return c.startEngine(path, false) }
	if err := ui.Show(a, window, ui.Options{Socket: c.Socket, Open: c.Session, Restart: restart, Export: export}); err != nil {
		return err
	}
	a.Run()
	if c.running() {
		fmt.Fprintln(os.Stderr, `tutti: the engine plays on. "tutti" brings the window back, and "tutti ctl quit" ends it.`)
	}
	return nil
}

// newWindow finds out whether windows can open, before an engine is started
// that nobody could see. Fyne has only a panic to say that they cannot.
func newWindow(a fyne.App) (_ fyne.Window, err error) {
	defer func() {
		if recover() != nil {
			err = noDisplay("cannot open " + os.Getenv("DISPLAY"))
		}
	}()
	return a.NewWindow("Tutti"), nil
}

func export(ctx context.Context, e ui.Export) error {
	doc, err := session.Open(e.Session, catalog())
	if err != nil {
		return err
	}
	return engine.Render(ctx, doc, catalog(), engine.Rendering{
		Output: e.Output, Stems: e.Stems, Seconds: e.Seconds, Bits: e.Bits, Rate: e.Device.Rate, Progress: e.Progress,
	})
}
