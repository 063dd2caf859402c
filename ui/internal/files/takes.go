package files

import "fyne.io/fyne/v2"

// TakeFormatItem returns the menu item that chooses the kind of file for takes.
func (f *Files) TakeFormatItem() *fyne.MenuItem {
	option := func(label, format string) *fyne.MenuItem {
		return f.k.Option(label, f.k.State.Session.TakeFormat.String() == format, 0, "take_format", format)
	}
	menu := fyne.NewMenu("", option("32-bit float WAV", "float"), option("24-bit WAV", "wav24"), option("24-bit FLAC", "flac"))
	return &fyne.MenuItem{Label: "Record takes as", ChildMenu: menu}
}
