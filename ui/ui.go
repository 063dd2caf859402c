// Package ui is the mixer's window. It holds no state of its own worth keeping:
// it shows what the engine publishes, and sends it commands.
package ui

import (
	"context"

	"fyne.io/fyne/v2"

	"tutti/engine/control"
)

// Options connects a window to the rest of the program.
type Options struct {
	// Socket is where the engine listens; "" is the usual place.
	Socket string
	// Open is a session to change to, if the engine has another.
	Open string
	// Restart starts an engine after a crash, to carry on or, given nil, afresh.
	Restart func(*control.Revival) error
	// Export renders a session, away from the engine that is playing.
	Export func(context.Context, Export) error
}

// Export is a render that the user has asked for.
type Export struct {
	Session  string // a copy of it, in a file
	Device   control.Device
	Output   string
	Stems    string // a folder, or ""
	Seconds  float64
	Bits     int
	Progress func(share float64)
}

// Show puts the mixer in a new window of an app, which the caller then runs.
func Show(app fyne.App, in fyne.Window, o Options) error {
	_, err := newWindow(app, in, o, fyne.Do)
	return err
}
