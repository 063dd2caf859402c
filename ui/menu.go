package ui

import "fyne.io/fyne/v2"

// sessionMenu is the menu at the top left, under the session's name.
func (w *window) sessionMenu() []*fyne.MenuItem {
	f := w.files
	return []*fyne.MenuItem{
		fyne.NewMenuItem("New", f.Starter("")),
		fyne.NewMenuItem("New guitar rig", f.Starter("guitar")),
		fyne.NewMenuItem("New keys", f.Starter("keys")),
		fyne.NewMenuItem("New band mix", f.Starter("band")),
		fyne.NewMenuItemSeparator(),
		fyne.NewMenuItem("Open…", f.Choose),
		w.recentItem(),
		fyne.NewMenuItem("Open an earlier save…", f.ChooseBackup),
		fyne.NewMenuItem("Open the demo", f.Starter("demo")),
		fyne.NewMenuItemSeparator(),
		fyne.NewMenuItem("Save", f.Save),
		fyne.NewMenuItem("Save as…", f.SaveAs),
		fyne.NewMenuItem("Collect files and save", f.Collect),
		f.MissingItem(),
		fyne.NewMenuItem("Export audio…", f.Export),
		fyne.NewMenuItem("Show the takes", f.ShowTakes),
		f.TakeFormatItem(),
		fyne.NewMenuItemSeparator(),
		fyne.NewMenuItem("Shortcuts", w.showShortcuts),
		fyne.NewMenuItem("Quit", f.Quit),
	}
}

func (w *window) recentItem() *fyne.MenuItem {
	menu := &fyne.Menu{}
	for _, path := range w.k.State.Recent {
		menu.Items = append(menu.Items, fyne.NewMenuItem(path, func() { w.files.Open(path) }))
	}
	return &fyne.MenuItem{Label: "Open recent", ChildMenu: menu, Disabled: len(menu.Items) == 0}
}
