package ui

import (
	"errors"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/storage"
	"fyne.io/fyne/v2/widget"

	"tutti/internal/platform/safefile"
	"tutti/internal/platform/userdirs"
)

func (w *window) fileMenu() []*fyne.MenuItem {
	recent := &fyne.MenuItem{Label: "Open recent", ChildMenu: &fyne.Menu{}, Disabled: len(w.state.Recent) == 0}
	for _, path := range w.state.Recent {
		recent.ChildMenu.Items = append(recent.ChildMenu.Items, fyne.NewMenuItem(path, func() { w.open(path) }))
	}
	return []*fyne.MenuItem{
		fyne.NewMenuItem("New", w.startAfresh("")), fyne.NewMenuItem("New guitar rig", w.startAfresh("guitar")),
		fyne.NewMenuItem("New keys", w.startAfresh("keys")), fyne.NewMenuItem("New band mix", w.startAfresh("band")),
		fyne.NewMenuItemSeparator(),
		fyne.NewMenuItem("Open…", w.chooseSession), recent, fyne.NewMenuItem("Open the demo", w.startAfresh("demo")),
		fyne.NewMenuItemSeparator(),
		fyne.NewMenuItem("Save", func() { w.save(func() {}) }), fyne.NewMenuItem("Save as…", func() { w.saveAs(func() {}) }),
		fyne.NewMenuItem("Collect files and save", w.collect), fyne.NewMenuItem("Export audio…", w.export),
		fyne.NewMenuItem("Show the takes", w.showTakes), fyne.NewMenuItemSeparator(),
		fyne.NewMenuItem("Shortcuts", w.showShortcuts), fyne.NewMenuItem("Quit", w.leave),
	}
}

// must runs a command, and goes on if it works. The user is waiting for these,
// so an error gets a dialog.
func (w *window) must(verb, arg string, then func()) {
	ask(w, command(verb, 0, arg), func(_ nothing, err error) {
		if err != nil {
			dialog.ShowCustom("That did not work", "Close", paragraph(err.Error()), w)
		} else {
			then()
		}
	})
}

func (w *window) startAfresh(which string) func() {
	return func() { w.guard(func() { w.must("new", which, func() {}) }) }
}

func (w *window) open(path string) { w.guard(func() { w.must("open", path, func() {}) }) }

func (w *window) save(then func()) {
	if w.state.Path == "" {
		w.saveAs(then)
	} else {
		w.must("save", "", then)
	}
}

func (w *window) saveAs(then func()) {
	w.chooseTarget("Save the session", "Save", ".json", nil, func(path string) { w.must("save", path, then) })
}

func (w *window) collect() { w.save(func() { w.must("collect", "", func() {}) }) }

// showTakes opens the folder of the last take, or else of the next, in the system's
// file manager.
func (w *window) showTakes() {
	dir := w.state.Takes
	if _, err := os.Stat(dir); err != nil {
		w.footer.say("Nothing is recorded yet. Takes will go to "+dir, false)
		return
	}
	w.footer.say("The takes are in "+dir, false)
	// The line above serves where there is no file manager.
	_ = w.app.OpenURL(&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(dir), "/")})
}

// guard lets something go ahead that would lose unsaved work.
func (w *window) guard(then func()) {
	if !w.state.Unsaved {
		then()
		return
	}
	w.question("Save "+w.sessionName()+"?", "It has changes that are not saved.",
		answer{"Cancel", func() {}}, answer{"Discard them", then}, answer{"Save", func() { w.save(then) }})
}

// leave ends the engine, which then ends the window.
func (w *window) leave() {
	quit := func() { w.guard(func() { ask(w, command("quit", 0), func(nothing, error) { w.app.Quit() }) }) }
	if !w.sync.Recording {
		quit()
		return
	}
	w.question("Tutti is recording", "Quitting ends the take, and keeps it.", answer{"Go on recording", func() {}}, answer{"Quit", quit})
}

func (w *window) offerRecovery() {
	w.question("Bring back unsaved work?", "Tutti did not end properly. It has kept "+w.state.Recovery+".",
		answer{"Later", func() {}}, answer{"Discard it", w.action("recover", 0, "no")},
		answer{"Bring it back", func() { w.guard(func() { w.must("recover", "yes", func() {}) }) }})
}

// drop opens a session, and gives any other file a channel.
func (w *window) drop(_ fyne.Position, files []fyne.URI) {
	for _, file := range files {
		if strings.EqualFold(file.Extension(), ".json") {
			w.open(file.Path())
		} else {
			w.do("import", 0, file.Path())
		}
	}
}

// folder is where a file dialog begins.
func (w *window) folder() string {
	if w.state.Path != "" {
		return filepath.Dir(w.state.Path)
	}
	return userdirs.Find().Music
}

func (w *window) browse(d *dialog.FileDialog, dir string) {
	if place, err := storage.ListerForURI(storage.NewFileURI(dir)); err == nil {
		d.SetLocation(place)
	}
	d.SetView(dialog.ListView)
	d.Show()
	d.Resize(fyne.NewSize(860, 560))
}

func (w *window) chooseFile(filter storage.FileFilter, then func(path string)) {
	d := dialog.NewFileOpen(func(file fyne.URIReadCloser, err error) {
		if err != nil {
			w.complain(err)
		} else if file != nil {
			_ = file.Close()
			then(file.URI().Path())
		}
	}, w)
	d.SetFilter(filter)
	w.browse(d, w.folder())
}

func (w *window) chooseSession() {
	w.chooseFile(storage.NewExtensionFileFilter([]string{".json"}), w.open)
}

// chooseAudio shows all files, since audio is known by its content.
func (w *window) chooseAudio(then func(path string)) { w.chooseFile(nil, then) }

// chooseTarget asks for a folder and a name. Fyne's own dialog for this empties
// the file before it says which one, and that would undo an atomic save.
func (w *window) chooseTarget(title, verb, extension string, more []*widget.FormItem, then func(path string)) {
	name, folder := widget.NewEntry(), widget.NewEntry()
	name.SetText(w.sessionName())
	folder.SetText(w.folder())
	browse := widget.NewButton("Browse…", func() {
		w.browse(dialog.NewFolderOpen(func(chosen fyne.ListableURI, _ error) {
			if chosen != nil {
				folder.SetText(chosen.Path())
			}
		}, w), folder.Text)
	})
	name.Validator = func(text string) error {
		if text != safefile.Name(text) {
			return errors.New(`a name cannot be empty, or hold any of / \ : * ? " < > |`)
		}
		return nil
	}
	items := append([]*widget.FormItem{widget.NewFormItem("Name", name), widget.NewFormItem("Folder", container.NewBorder(nil, nil, nil, browse, folder))}, more...)
	d := dialog.NewForm(title, verb, "Cancel", items, func(confirmed bool) {
		if confirmed {
			w.confirmTarget(filepath.Join(folder.Text, strings.TrimSuffix(name.Text, extension)+extension), then)
		}
	}, w)
	name.OnSubmitted = func(string) { d.Submit() }
	d.Resize(fyne.NewSize(620, d.MinSize().Height))
	d.Show()
	w.Canvas().Focus(name)
	name.TypedShortcut(&fyne.ShortcutSelectAll{})
}

func (w *window) confirmTarget(path string, then func(path string)) {
	path, _ = filepath.Abs(path)
	_ = os.MkdirAll(filepath.Dir(path), 0o777) // If not, writing says why.
	if _, err := os.Stat(path); err != nil || path == w.state.Path {
		then(path)
		return
	}
	w.question("Replace "+filepath.Base(path)+"?", "There is a file of that name already.", answer{"Cancel", func() {}}, answer{"Replace", func() { then(path) }})
}
