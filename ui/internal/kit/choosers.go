package kit

import (
	"errors"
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

// startFolder is where a file dialog begins.
func (k *Kit) startFolder() string {
	if k.State.Path != "" {
		return filepath.Dir(k.State.Path)
	}
	return userdirs.Find().Music
}

func browse(d *dialog.FileDialog, dir string) {
	if place, err := storage.ListerForURI(storage.NewFileURI(dir)); err == nil {
		d.SetLocation(place)
	}
	d.SetView(dialog.ListView)
	d.Show()
	d.Resize(fyne.NewSize(860, 560))
}

// ChooseFile asks for a file to read. With no extensions it shows all files, which
// suits audio, since that is known by its content.
func (k *Kit) ChooseFile(then func(path string), extensions ...string) {
	d := dialog.NewFileOpen(func(file fyne.URIReadCloser, err error) {
		if err != nil {
			k.Warn(err)
		} else if file != nil {
			_ = file.Close()
			then(file.URI().Path())
		}
	}, k.Window)
	if len(extensions) > 0 {
		d.SetFilter(storage.NewExtensionFileFilter(extensions))
	}
	browse(d, k.startFolder())
}

// ChooseTarget asks for a folder and a name to write to. Fyne's own dialog for this
// empties the file before it says which one, and that would undo an atomic save.
func (k *Kit) ChooseTarget(title, verb, extension string, more []*widget.FormItem, then func(path string)) {
	name := widget.NewEntry()
	name.SetText(k.State.SessionName())
	name.Validator = func(text string) error {
		if text != safefile.Name(text) {
			return errors.New(`a name cannot be empty, or hold any of / \ : * ? " < > |`)
		}
		return nil
	}
	folder := widget.NewEntry()
	folder.SetText(k.startFolder())
	chooseFolder := widget.NewButton("Browse…", func() {
		browse(dialog.NewFolderOpen(func(chosen fyne.ListableURI, _ error) {
			if chosen != nil {
				folder.SetText(chosen.Path())
			}
		}, k.Window), folder.Text)
	})
	items := []*widget.FormItem{
		widget.NewFormItem("Name", name),
		widget.NewFormItem("Folder", container.NewBorder(nil, nil, nil, chooseFolder, folder)),
	}
	d := dialog.NewForm(title, verb, "Cancel", append(items, more...), func(confirmed bool) {
		if confirmed {
			file := strings.TrimSuffix(name.Text, extension) + extension
			k.confirmTarget(filepath.Join(folder.Text, file), then)
		}
	}, k.Window)
	name.OnSubmitted = func(string) { d.Submit() }
	d.Resize(fyne.NewSize(620, d.MinSize().Height))
	d.Show()
	k.Window.Canvas().Focus(name)
	name.TypedShortcut(&fyne.ShortcutSelectAll{})
}

func (k *Kit) confirmTarget(path string, then func(path string)) {
	path, _ = filepath.Abs(path)
	_ = os.MkdirAll(filepath.Dir(path), 0o777) // If this fails, so does the write, which says why.
	if _, err := os.Stat(path); err != nil || path == k.State.Path {
		then(path)
		return
	}
	k.Question("Replace "+filepath.Base(path)+"?", "There is a file of that name already.",
		Answer{Text: "Cancel"},
		Answer{Text: "Replace", Do: func() { then(path) }})
}
