// Package screen opens a program's first window, or says why it cannot.
package screen

import (
	"errors"
	"os"
	"runtime"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/app"
)

// Check quickly looks for a display. An error means that there is none, but [Open] may
// still fail without one.
func Check() error {
	if runtime.GOOS != "windows" && runtime.GOOS != "darwin" && os.Getenv("DISPLAY") == "" {
		return errors.New("there is no display (DISPLAY is not set)")
	}
	return nil
}

// Open returns a new app and its window. Main thread.
func Open(id, name string) (a fyne.App, w fyne.Window, err error) {
	defer func() {
		// Fyne has only a panic to say that windows cannot open.
		if recover() != nil {
			err = errors.New("there is no display (cannot open " + os.Getenv("DISPLAY") + ")")
		}
	}()
	if err := Check(); err != nil {
		return nil, nil, err
	}
	// A plain build does not carry FyneApp.toml along.
	app.SetMetadata(fyne.AppMetadata{ID: id, Name: name, Migrations: map[string]bool{"fyneDo": true}})
	a = app.New()
	return a, a.NewWindow(name), nil
}
