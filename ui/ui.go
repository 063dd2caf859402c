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
	// Session is a file that holds a copy of the session.
	Session string
	Device  control.Device
	Output  string
	// Stems is the folder that gets a file for each channel, or "" for none.
	Stems    string
	Seconds  float64
	Bits     int
	Progress func(share float64)
}

// Show puts the mixer in a new window of an app, which the caller then runs.
func Show(app fyne.App, in fyne.Window, o Options) error {
	_, err := newWindow(app, in, o, fyne.Do)
	return err
}
