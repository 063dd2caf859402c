package ui

import (
	"slices"
	"time"

	"tutti/engine/control"
	"tutti/engine/session"
)

// An engine that crashes this often is not started again unasked.
const (
	mostCrashes = 5
	crashesSpan = 15 * time.Second
)

// restart brings back an engine that has crashed.
func (w *window) restart() {
	_ = w.link.client.Close()
	s := w.state
	last := &control.Revival{Run: s.Run, Path: s.Path, Audio: s.Audio, Sync: s.Sync, Transport: w.sync}
	w.crashes = append(slices.DeleteFunc(w.crashes, func(t time.Time) bool { return time.Since(t) > crashesSpan }), time.Now())
	if len(w.crashes) < mostCrashes {
		w.revive(last)
	} else {
		w.giveUp("It keeps crashing. A plugin that is not isolated could be the cause.", last)
	}
}

func (w *window) revive(last *control.Revival) {
	go func() {
		err := w.options.Restart(last)
		w.onMain(func() {
			if err == nil {
				err = w.connect()
			}
			if err != nil {
				w.giveUp("Starting it again failed: "+err.Error(), last)
				return
			}
			w.forgetIDs()
			go w.watch()
		})
	}()
}

func (w *window) giveUp(cause string, last *control.Revival) {
	w.crashes = nil
	w.question("The engine has stopped", cause+"\n\nTakes and unsaved work are kept.",
		answer{"Quit", w.app.Quit}, answer{"Open the demo", func() { w.revive(nil) }}, answer{"Try again", func() { w.revive(last) }})
}

// forgetIDs readies the window for an engine that numbers everything anew. The dock
// stays on the node in the same place.
func (w *window) forgetIDs() {
	before, selected := w.state.Session, w.selected
	w.offered, w.footer.seen, w.state.Focus = false, 0, control.Focus{}
	w.awaited = func(s *session.Session) bool {
		w.rack.strips, w.toolbar.scenes, w.dock.panel = nil, nil, nil
		for _, c := range s.Channels {
			for _, n := range c.Nodes {
				if before.Node(selected) != nil && s.Place(n.ID) == before.Place(selected) {
					w.selected = n.ID
				}
			}
		}
		return true
	}
}
