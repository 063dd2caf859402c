package ui

import (
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"tutti/engine/session"
	"tutti/internal/widgets"
	"tutti/nodes"
)

// search returns the types with a word for each that is typed, those whose name begins with
// the text first.
func search(catalog nodes.Catalog, text string) nodes.Catalog {
	text = strings.ToLower(strings.TrimSpace(text))
	var first, rest nodes.Catalog
	for _, t := range catalog {
		all := strings.ToLower(strings.Join([]string{t.Title, t.Name, t.Category, t.Summary}, " "))
		switch {
		case strings.HasPrefix(all, text), strings.HasPrefix(t.Name, text):
			first = append(first, t)
		case !slices.ContainsFunc(strings.Fields(text), func(word string) bool { return !strings.Contains(all, " "+word) }):
			rest = append(rest, t)
		}
	}
	return append(first, rest...)
}

// pickNode offers the node list. Typing narrows it, and Enter adds.
func (w *window) pickNode(channel session.ID, near fyne.CanvasObject) {
	found, marked := w.catalog, 0
	entry := widgets.NewEntry()
	entry.SetPlaceHolder("Search nodes")
	list := widget.NewList(func() int { return len(found) }, func() fyne.CanvasObject { return newOffer() }, func(i int, row fyne.CanvasObject) {
		if o, ok := row.(*offer); ok {
			o.show(found[i], i == marked)
		}
	})
	list.HideSeparators = true
	popup := widget.NewPopUp(container.NewBorder(entry, nil, nil, nil, list), w.Canvas())
	list.OnSelected = func(i int) {
		popup.Hide()
		w.adding = channel
		w.do("add", channel, found[i].Name)
	}
	mark := func(i int) {
		marked = max(0, min(i, len(found)-1))
		list.ScrollTo(marked)
		list.Refresh()
	}
	entry.OnChanged = func(text string) {
		found = search(w.catalog, text)
		mark(0)
	}
	entry.OnSubmitted = func(string) { list.Select(marked) }
	entry.OnKey = func(key fyne.KeyName) bool {
		switch key {
		case fyne.KeyEscape:
			popup.Hide()
		case fyne.KeyDown:
			mark(marked + 1)
		case fyne.KeyUp:
			mark(marked - 1)
		default:
			return false
		}
		return true
	}
	popup.Resize(fyne.NewSize(590, 590))
	popup.ShowAtPosition(w.app.Driver().AbsolutePositionForObject(near))
	w.Canvas().Focus(entry)
}

// offer is one line of the node list.
type offer struct {
	widgets.Base
	mark                     *canvas.Rectangle
	title, summary, category *widgets.Label
}

func newOffer() *offer {
	o := &offer{
		mark: widgets.Box(theme.ColorNameSelection, 4), title: widgets.NewLabel("", 13, widgets.Text).Bold(),
		summary: widgets.NewLabel("", 11, widgets.Dim), category: widgets.NewLabel("", 11, widgets.Accent).Right(),
	}
	o.Init(o, fyne.NewSize(0, 24), func(size fyne.Size) {
		widgets.Place(o.mark, 0, 0, size.Width, size.Height)
		row := widgets.Row{X: 8, Height: size.Height, Gap: 4}
		row.Next(o.title, 114)
		row.Next(o.summary, size.Width-row.X-100)
		row.Next(o.category, 86)
	}, o.mark, o.title, o.summary, o.category)
	return o
}

func (o *offer) show(t *nodes.Type, marked bool) {
	widgets.Reveal(o.mark, marked)
	o.title.SetText(t.Title)
	o.summary.SetText(t.Summary)
	o.category.SetText(t.Category)
}
