package widgets

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"
)

// Entry is a text field whose owner sees its keys first.
type Entry struct {
	widget.Entry
	// OnKey returns true for a key that it has used.
	OnKey func(fyne.KeyName) bool
}

// NewEntry returns an empty field.
func NewEntry() *Entry {
	e := &Entry{}
	e.Wrapping = fyne.TextWrap(fyne.TextTruncateClip)
	e.ExtendBaseWidget(e)
	return e
}

// TypedKey is for Fyne.
func (e *Entry) TypedKey(key *fyne.KeyEvent) {
	if e.OnKey == nil || !e.OnKey(key.Name) {
		e.Entry.TypedKey(key)
	}
}

// Prompt asks for a line of text, over an object. It stays open, with the
// reason, for as long as accept refuses.
func Prompt(over fyne.CanvasObject, title, text string, accept func(string) error) {
	driver := fyne.CurrentApp().Driver()
	c := driver.CanvasForObject(over)
	if c == nil {
		return
	}
	entry, heading := NewEntry(), NewLabel(title, 12, Dim)
	popup := widget.NewPopUp(container.NewVBox(heading, entry), c)
	fit := func() { popup.Resize(fyne.NewSize(max(170, heading.Width()+20), popup.MinSize().Height)) }
	entry.SetText(text)
	entry.OnKey = func(key fyne.KeyName) bool {
		if key == fyne.KeyEscape {
			popup.Hide()
		}
		return key == fyne.KeyEscape
	}
	entry.OnSubmitted = func(text string) {
		if err := accept(text); err != nil {
			heading.Set(err.Error(), Red)
			fit()
			return
		}
		popup.Hide()
	}
	fit()
	popup.ShowAtPosition(driver.AbsolutePositionForObject(over))
	c.Focus(entry)
	entry.TypedShortcut(&fyne.ShortcutSelectAll{})
}
