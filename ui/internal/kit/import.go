package kit

import (
	"fmt"
	"path/filepath"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/dialog"

	"tutti/engine/control"
	"tutti/ui/internal/model"
)

// ChooseFolder asks for a folder to read.
func (k *Kit) ChooseFolder(then func(path string)) {
	browse(dialog.NewFolderOpen(func(folder fyne.ListableURI, err error) {
		if err != nil {
			k.Warn(err)
		} else if folder != nil {
			then(folder.Path())
		}
	}, k.Window), k.startFolder())
}

// Import gives files and folders their channels, one after another so that they keep their order.
// For a file of more than two channels it asks how to split it.
func (k *Kit) Import(paths ...string) {
	if len(paths) == 0 {
		return
	}
	path := paths[0]
	next := func() { k.Import(paths[1:]...) }
	using := func(verb string) func() {
		return func() { k.AddFiles(verb, path, next) }
	}
	model.Ask(k.Model, model.Command("inspect", 0, path), func(files []control.Inspection, err error) {
		if err != nil {
			k.Warn(err)
			next()
			return
		}
		var widest control.Inspection
		for _, file := range files {
			if file.Channels > widest.Channels {
				widest = file
			}
		}
		if widest.Channels <= 2 {
			using("import")()
			return
		}
		text := fmt.Sprintf("%s has %d channels.", filepath.Base(widest.Path), widest.Channels)
		k.Question("A channel for each stem?", text,
			Answer{Text: "Cancel", Do: next},
			Answer{Text: "Only the first two", Do: using("import")},
			Answer{Text: "Stereo pairs", Do: using("pairs")},
			Answer{Text: "One for each", Do: using("stems")})
	})
}
