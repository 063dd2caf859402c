package ui

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/widget"

	"tutti/internal/widgets"
)

// paragraph is text for a dialog, wrapped to a readable width.
func paragraph(text string) fyne.CanvasObject {
	const width = 460
	label := widget.NewLabel(text)
	label.Wrapping = fyne.TextWrapWord
	label.Resize(fyne.NewSize(width, 0))
	return widgets.Group(fyne.NewSize(width, label.MinSize().Height), label.Resize, label)
}

// showWhileOpen opens a dialog, and calls show now and for each new state.
func (w *window) showWhileOpen(d dialog.Dialog, size fyne.Size, show func()) {
	w.showDialog = show
	d.SetOnClosed(func() { w.showDialog = nil })
	show()
	d.Resize(size)
	d.Show()
}

type answer struct {
	text string
	do   func()
}

// question asks something. The last answer is the one to suggest.
func (w *window) question(title, text string, answers ...answer) {
	d := dialog.NewCustomWithoutButtons(title, paragraph(text), w)
	var buttons []fyne.CanvasObject
	for i, a := range answers {
		b := widget.NewButton(a.text, func() {
			d.Hide()
			a.do()
		})
		if i == len(answers)-1 {
			b.Importance = widget.HighImportance
		}
		buttons = append(buttons, b)
	}
	d.SetButtons(buttons)
	d.Show()
}
