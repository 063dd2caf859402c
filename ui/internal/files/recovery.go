package files

import (
	"fyne.io/fyne/v2"

	"tutti/ui/internal/kit"
	"tutti/ui/internal/model"
)

// offerRecovery asks, once, about the unsaved work of a run that crashed.
func (f *Files) offerRecovery(state model.State) {
	if state.Recovery == "" || f.recoveryOffered {
		return
	}
	f.recoveryOffered = true
	bringBack := func() {
		f.guard(func() { f.run("recover", "yes", nil) })
	}
	f.k.Question("Bring back unsaved work?", "Tutti did not end properly. It has kept "+state.Recovery+".",
		kit.Answer{Text: "Later"},
		kit.Answer{Text: "Discard it", Do: f.k.Action("recover", 0, "no")},
		kit.Answer{Text: "Bring it back", Do: bringBack})
}

func (f *Files) offerRestart(failure model.Failure) {
	f.k.Question("The engine has stopped", failure.Cause+"\n\nTakes and unsaved work are kept.",
		kit.Answer{Text: "Quit", Do: fyne.CurrentApp().Quit},
		kit.Answer{Text: "Open the demo", Do: func() { f.k.Revive(nil) }},
		kit.Answer{Text: "Try again", Do: func() { f.k.Revive(failure.Last) }})
}
