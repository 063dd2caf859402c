package files

import (
	"path/filepath"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/widget"

	"tutti/ui/internal/kit"
	"tutti/ui/internal/model"
)

// missingFiles is the one dialog that lists them all. It closes by itself when none is left.
type missingFiles struct {
	k *kit.Kit
	// paths is what the user has been shown, or would have been if the transport had stood still.
	paths  []string
	rows   *fyne.Container
	dialog dialog.Dialog // nil while it is closed
}

// follow opens the dialog for files that are newly missing, but never in a player's way.
func (m *missingFiles) follow(state model.State) {
	if slices.Equal(state.Missing, m.paths) {
		return
	}
	news := slices.ContainsFunc(state.Missing, func(path string) bool { return !slices.Contains(m.paths, path) })
	m.paths = state.Missing
	switch {
	case m.dialog != nil && len(m.paths) == 0:
		m.dialog.Hide()
	case m.dialog != nil:
		m.fill()
	case news && !m.k.Transport.Playing:
		m.show()
	}
}

func (m *missingFiles) show() {
	m.rows = container.NewVBox()
	m.fill()
	advice := kit.Paragraph("Find one, and Tutti looks for the others near it. If they are on a drive, plug that in, and they play by themselves.")
	m.dialog = dialog.NewCustom("Some files are missing", "Close", container.NewBorder(advice, nil, nil, nil, container.NewVScroll(m.rows)), m.k.Window)
	m.dialog.SetOnClosed(func() { m.dialog = nil })
	m.dialog.Resize(fyne.NewSize(760, 440))
	m.dialog.Show()
}

func (m *missingFiles) fill() {
	m.rows.RemoveAll()
	for _, path := range m.paths {
		name := widget.NewLabelWithStyle(filepath.Base(path), fyne.TextAlignLeading, fyne.TextStyle{Bold: true})
		folder := widget.NewLabel(filepath.Dir(path))
		folder.Truncation = fyne.TextTruncateEllipsis
		find := widget.NewButton("Find…", func() {
			m.k.ChooseFile(func(found string) { m.replace(path, found) })
		})
		m.rows.Add(container.NewBorder(nil, nil, name, find, folder))
	}
}

func (m *missingFiles) replace(missing, found string) {
	model.Ask(m.k.Model, model.Command("find", 0, found, missing), func(_ model.Nothing, err error) {
		if err != nil {
			m.k.Tell("That did not work", err.Error())
		}
	})
}

// MissingItem returns the menu item that opens the dialog of missing files.
func (f *Files) MissingItem() *fyne.MenuItem {
	return &fyne.MenuItem{Label: "Find missing files…", Action: f.missing.show, Disabled: len(f.missing.paths) == 0}
}
