package kit

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/widget"

	"tutti/internal/widgets"
	"tutti/ui/internal/model"
)

// Paragraph is text for a dialog, wrapped to a readable width.
func Paragraph(text string) fyne.CanvasObject {
	const width = 460
	label := widget.NewLabel(text)
	label.Wrapping = fyne.TextWrapWord
	label.Resize(fyne.NewSize(width, 0))
	return widgets.Group(fyne.NewSize(width, label.MinSize().Height), label.Resize, label)
}

// Tell shows a text in a dialog. It is for an answer that the user is waiting for;
// other news goes to [model.Model.Say], which does not get in a player's way.
func (k *Kit) Tell(title, text string) {
	dialog.ShowCustom(title, "Close", Paragraph(text), k.Window)
}

// ShowLive opens a dialog, and calls show now and for each change until it closes.
func (k *Kit) ShowLive(title string, content fyne.CanvasObject, size fyne.Size, show func(model.State)) {
	d := dialog.NewCustom(title, "Close", content, k.Window)
	d.SetOnClosed(k.Changed.Listen(show))
	show(k.State)
	d.Resize(size)
	d.Show()
}

// Answer is a button of a question. One with no Do only closes it.
type Answer struct {
	Text string
	Do   func()
}

// Question asks something. The last answer is the one to suggest.
func (k *Kit) Question(title, text string, answers ...Answer) {
	d := dialog.NewCustomWithoutButtons(title, Paragraph(text), k.Window)
	var buttons []fyne.CanvasObject
	for i, a := range answers {
		b := widget.NewButton(a.Text, func() {
			d.Hide()
			if a.Do != nil {
				a.Do()
			}
		})
		if i == len(answers)-1 {
			b.Importance = widget.HighImportance
		}
		buttons = append(buttons, b)
	}
	d.SetButtons(buttons)
	d.Show()
}
