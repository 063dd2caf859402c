package engine

import (
	"time"

	"tutti/engine/control"
	"tutti/engine/internal/jobs"
	"tutti/engine/internal/storage/recovery"
	"tutti/engine/session"
	"tutti/internal/timing/transport"
	"tutti/nodes"
)

const (
	// flushLimit is how long the disk gets for the last takes, saves and settings.
	flushLimit = 20 * time.Second
	// closeLimit is how long nodes get to close. One that hangs is left behind.
	closeLimit = 2 * time.Second
	quitLimit  = 90 * time.Second
)

// quit returns when the takes are on the disk, and the next engine can start.
func (e *liveEngine) quit(end func()) error {
	end()
	select {
	case <-e.server.Withdrawn():
		return nil
	case <-time.After(quitLimit):
		return jobs.Overdue{What: "quitting", Limit: quitLimit}
	}
}

// fadeOut stops, lets the takes have their tails, and fades to silence. Unless the user chose to
// quit, it first brings the copy of unsaved work up to date.
func (e *liveEngine) fadeOut(chosen bool) {
	e.Ending.Store(true)
	if !chosen && !e.options.Private {
		flush("the copy of unsaved work", e.Live.Autosave.Flush)
	}
	e.Loop.Call(func() {
		// To leave the band is not to stop it. Neither of these can fail in a way that matters now.
		_ = e.Sync.Set(control.Sync{ClockOut: e.Sync.Choice.ClockOut})
		_ = e.Mixer.Transport.Ask(transport.Stop)
	})
	_ = e.AwaitHeard() // With no sound there is nothing to fade.
	e.playOn(func() nodes.Frames { return e.Mixer.Tail() })
	e.playOn(func() nodes.Frames {
		e.running = false
		e.DropStates()
		e.Mixer.Load(session.New(), nil)
		return e.Device.Rate.Frames(20*time.Millisecond) + e.Device.Budget.Output
	})
	e.Live.Devices.Stop()
}

// playOn takes a step that returns a number of frames, and waits for those to pass.
func (e *liveEngine) playOn(step func() nodes.Frames) {
	var end nodes.Frames
	var length time.Duration
	e.Loop.Call(func() {
		frames := step()
		end, length = e.Mixer.Status().Frame+frames, e.Device.Rate.Duration(frames)
	})
	e.await(length+time.Second/2, func() bool { return e.Mixer.Status().Frame > end })
}

// close lets go of all that the engine has opened, however far it has got, and ends the control
// goroutine. It keeps the copy of unsaved work for the next engine, unless the user chose to quit.
func (e *liveEngine) close(chosen bool) {
	e.Live.Devices.Stop()
	e.Live.Ports.Close()
	flush("the takes", e.takes.Drain)
	var saves, settings <-chan struct{}
	var orphan *recovery.Orphan
	e.Loop.Call(func() {
		if e.Mixer != nil {
			e.takes.GatherNews()
		}
		saves, orphan = e.Saver.Drained(), e.Live.Orphan
	})
	flush("the session", func() { <-saves })
	e.Loop.Call(func() { settings = e.Live.Preferences.Drained() })
	flush("the settings", func() { <-settings })
	e.await(closeLimit, e.Loop.Idle)
	if e.Mixing.Doorbell != nil {
		e.Mixing.Doorbell.Close()
	}
	e.Loop.End()
	flush("the copy of unsaved work", func() { e.Live.Autosave.Close(chosen) })
	if orphan != nil {
		orphan.Release()
	}
}

// flush gives up on a disk that hangs, since the engine has to end.
func flush(what string, write func()) {
	_ = jobs.Try("writing "+what, flushLimit, func() error {
		write()
		return nil
	})
}
