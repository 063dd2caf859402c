package files

import (
	"context"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"fyne.io/fyne/v2"

	"tutti/ui/internal/kit"
	"tutti/ui/internal/model"
)

// Files has a method for each thing that a menu item or a key does with a session.
type Files struct {
	k      *kit.Kit
	render func(context.Context, Export) error
	// recoveryOffered is true once the user was asked about this engine's recovery.
	recoveryOffered bool
	missing         missingFiles
}

// New returns a Files that exports with render. It offers unsaved work from a crash
// by itself, and asks what to do about an engine that stays down.
func New(k *kit.Kit, render func(context.Context, Export) error) *Files {
	f := &Files{k: k, render: render, missing: missingFiles{k: k}}
	k.Changed.Listen(f.missing.follow)
	k.Changed.Listen(f.offerRecovery)
	k.Renumbered.Listen(func(struct{}) { f.recoveryOffered = false })
	k.Failed.Listen(f.offerRestart)
	return f
}

// run runs a command, and then, if it worked, the function, which may be nil. The
// user is waiting for these commands, so an error gets a dialog.
func (f *Files) run(verb, arg string, then func()) {
	model.Ask(f.k.Model, model.Command(verb, 0, arg), func(_ model.Nothing, err error) {
		if err == nil && then != nil {
			then()
		}
		if err != nil && !f.askAboutConflict(err, then) {
			f.k.Tell("That did not work", err.Error())
		}
	})
}

// guard lets something go ahead that would lose unsaved work, once the user agrees.
func (f *Files) guard(then func()) {
	if !f.k.State.Unsaved {
		then()
		return
	}
	f.k.Question("Save "+f.k.State.SessionName()+"?", "It has changes that are not saved.",
		kit.Answer{Text: "Cancel"},
		kit.Answer{Text: "Discard them", Do: then},
		kit.Answer{Text: "Save", Do: func() { f.save(then) }})
}

// Starter returns a function that starts a new session from a template, or an empty
// one from "".
func (f *Files) Starter(template string) func() {
	return func() {
		f.guard(func() { f.run("new", template, nil) })
	}
}

// Open changes to the session in a file.
func (f *Files) Open(path string) {
	f.guard(func() { f.run("open", path, nil) })
}

// Choose asks for a session, and opens it.
func (f *Files) Choose() { f.k.ChooseFile(f.Open, ".json") }

// Save saves the session, and asks for a name if it has none.
func (f *Files) Save() { f.save(nil) }

// SaveAs asks for a name, and saves the session under it.
func (f *Files) SaveAs() { f.saveAs(nil) }

// Collect saves the session, and copies the files that it uses to its folder.
func (f *Files) Collect() {
	f.save(func() { f.run("collect", "", nil) })
}

func (f *Files) save(then func()) {
	if f.k.State.Path == "" {
		f.saveAs(then)
		return
	}
	f.run("save", "", then)
}

func (f *Files) saveAs(then func()) {
	f.k.ChooseTarget("Save the session", "Save", ".json", nil, func(path string) { f.run("save", path, then) })
}

// ShowTakes opens the folder of the takes in the system's file manager.
func (f *Files) ShowTakes() {
	dir := f.k.State.Takes
	if _, err := os.Stat(dir); err != nil {
		f.k.Say("Nothing is recorded yet. Takes will go to " + dir)
		return
	}
	// The folder is named first, for a system that has no file manager.
	f.k.Say("The takes are in " + dir)
	path := "/" + strings.TrimPrefix(filepath.ToSlash(dir), "/")
	_ = fyne.CurrentApp().OpenURL(&url.URL{Scheme: "file", Path: path})
}

// Drop opens a session that is dropped on the window, and imports any other file or folder.
func (f *Files) Drop(_ fyne.Position, dropped []fyne.URI) {
	var others []string
	for _, file := range dropped {
		if strings.EqualFold(file.Extension(), ".json") {
			f.Open(file.Path())
		} else {
			others = append(others, file.Path())
		}
	}
	f.k.Import(others...)
}

// Quit ends the engine and then the window, after asking about a take and unsaved work.
func (f *Files) Quit() {
	quit := func() {
		f.guard(func() {
			model.Ask(f.k.Model, model.Command("quit", 0), func(model.Nothing, error) { fyne.CurrentApp().Quit() })
		})
	}
	if !f.k.Transport.Recording {
		quit()
		return
	}
	f.k.Question("Tutti is recording", "Quitting ends the take, and keeps it.",
		kit.Answer{Text: "Go on recording"},
		kit.Answer{Text: "Quit", Do: quit})
}
