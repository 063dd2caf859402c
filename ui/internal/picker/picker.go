package picker

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"tutti/engine/session"
	"tutti/internal/widgets"
	"tutti/nodes"
	"tutti/ui/internal/kit"
	"tutti/ui/internal/model"
)

// search returns the entries that match every typed word. Those whose name begins
// with the text come first.
func search(entries []nodes.Entry, text string) []nodes.Entry {
	text = strings.ToLower(strings.TrimSpace(text))
	var first, rest []nodes.Entry
	for _, e := range entries {
		all := strings.ToLower(strings.Join([]string{e.Title, e.Name, e.Category, e.Summary, e.Format}, " "))
		switch {
		case strings.HasPrefix(all, text), strings.HasPrefix(e.Name, text):
			first = append(first, e)
		case !slices.ContainsFunc(strings.Fields(text), func(word string) bool {
			return !strings.Contains(all, " "+word) && !strings.Contains(strings.ToLower(e.Title), word)
		}):
			rest = append(rest, e)
		}
	}
	return append(first, rest...)
}

func formatOf(e nodes.Entry) string   { return cmp.Or(e.Format, "Built-in") }
func categoryOf(e nodes.Entry) string { return cmp.Or(e.Category, "Other") }

// picker is the node list. Typing narrows it, and Enter adds.
type picker struct {
	k     *kit.Kit
	found []nodes.Entry
	// marked is the index in found of the line that Enter adds.
	marked                  int
	popup                   *widget.PopUp
	entry                   *widgets.Entry
	list                    *widget.List
	format, category, stars *widgets.Button
	count                   *widgets.Label
	// These narrow the list to one format and one category, unless they are "".
	onlyFormat, onlyCategory string
}

// Show opens the list near an object, to add a node to a channel.
func Show(k *kit.Kit, channel session.ID, near fyne.CanvasObject) {
	p := &picker{k: k, entry: widgets.NewEntry(), count: widgets.NewLabel("", 11, widgets.Dim).Right()}
	p.entry.SetPlaceHolder("Search nodes and plugins")
	p.entry.OnChanged = func(string) { p.narrow() }
	p.entry.OnSubmitted = func(string) { p.list.Select(p.marked) }
	p.entry.OnKey = p.key
	p.list = widget.NewList(func() int { return len(p.found) }, func() fyne.CanvasObject { return newOffer(k) }, func(i int, row fyne.CanvasObject) {
		if o, ok := row.(*offer); ok && i < len(p.found) {
			o.show(p.found[i], i == p.marked)
		}
	})
	p.list.HideSeparators = true
	p.list.OnSelected = func(i int) {
		p.popup.Hide()
		k.AddNode(channel, p.found[i].Name)
	}
	p.popup = widget.NewPopUp(container.NewBorder(container.NewVBox(p.entry, p.filters()), nil, nil, nil, p.list), k.Window.Canvas())
	// A popup does not say when it closes, so the next change finds that out.
	var stop func()
	stop = k.Changed.Listen(func(model.State) {
		if p.popup.Visible() {
			p.show()
		} else {
			stop()
		}
	})
	p.show()
	p.popup.Resize(fyne.NewSize(760, 600))
	p.popup.ShowAtPosition(fyne.CurrentApp().Driver().AbsolutePositionForObject(near))
	k.Window.Canvas().Focus(p.entry)
}

func (p *picker) filters() fyne.CanvasObject {
	p.format = p.filter(&p.onlyFormat, formatOf)
	p.category = p.filter(&p.onlyCategory, categoryOf)
	p.stars = widgets.NewButton("Favourites", nil, "Show only the favourites. Click the star before a name to make it one.", func() {
		p.stars.SetOn(!p.stars.On())
		p.narrow()
	})
	rescan := widgets.NewButton("Rescan", nil, "Look for new plugins, and try those that failed again", p.k.Action("rescan", 0))
	return widgets.Group(fyne.NewSize(0, 26), func(size fyne.Size) {
		row := widgets.Row{Height: size.Height, Gap: 4}
		row.Next(p.format, 116)
		row.Next(p.category, 150)
		row.Next(p.stars, 90)
		widgets.Place(p.count, row.X, 0, size.Width-row.X-80, size.Height)
		widgets.Place(rescan, size.Width-70, 0, 70, size.Height)
	}, p.format, p.category, p.stars, p.count, rescan)
}

func (p *picker) filter(only *string, of func(nodes.Entry) string) *widgets.Button {
	return widgets.NewMenuButton("", "", func() (items []*fyne.MenuItem) {
		names := []string{""}
		for _, e := range p.k.Listing.Entries {
			names = append(names, of(e))
		}
		slices.Sort(names)
		for _, name := range slices.Compact(names) {
			items = append(items, widgets.Check(cmp.Or(name, "All"), name == *only, func() {
				*only = name
				p.narrow()
			}))
		}
		return items
	})
}

// hides reports whether the filters keep an entry out of the list.
func (p *picker) hides(e nodes.Entry) bool {
	switch {
	case p.onlyFormat != "" && formatOf(e) != p.onlyFormat:
		return true
	case p.onlyCategory != "" && categoryOf(e) != p.onlyCategory:
		return true
	default:
		return p.stars.On() && !slices.Contains(p.k.State.Favourites, e.Name)
	}
}

func (p *picker) show() {
	l := p.k.Listing
	p.found = slices.DeleteFunc(search(l.Entries, p.entry.Text), p.hides)
	p.format.SetText(cmp.Or(p.onlyFormat, "All formats"))
	p.category.SetText(cmp.Or(p.onlyCategory, "All categories"))
	if l.Scanned < l.ToScan {
		p.count.Set(fmt.Sprintf("Looking for plugins: %d of %d", l.Scanned, l.ToScan), widgets.Yellow)
	} else {
		p.count.Set(fmt.Sprintf("%d of %d", len(p.found), len(l.Entries)), widgets.Dim)
	}
	p.list.Refresh()
}

func (p *picker) narrow() {
	p.show()
	p.mark(0)
	p.k.Window.Canvas().Focus(p.entry)
}

func (p *picker) mark(i int) {
	p.marked = max(0, min(i, len(p.found)-1))
	p.list.ScrollTo(p.marked)
	p.list.Refresh()
}

func (p *picker) key(key fyne.KeyName) bool {
	switch key {
	case fyne.KeyEscape:
		p.popup.Hide()
	case fyne.KeyDown:
		p.mark(p.marked + 1)
	case fyne.KeyUp:
		p.mark(p.marked - 1)
	default:
		return false
	}
	return true
}

var starIcon = fyne.NewStaticResource("star.svg", []byte(`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24">`+
	`<path d="M12 2l3 7 7.5.6-5.7 4.9 1.7 7.4-6.5-4-6.5 4 1.7-7.4L1.5 9.6 9 9z"/></svg>`))

// offer is one line of the node list.
type offer struct {
	widgets.Base
	k                                *kit.Kit
	mark                             *canvas.Rectangle
	star                             *widgets.Button
	title, summary, category, format *widgets.Label
}

func newOffer(k *kit.Kit) *offer {
	o := &offer{
		k:        k,
		mark:     widgets.Box(theme.ColorNameSelection, 4),
		star:     widgets.NewButton("", starIcon, "Make it a favourite, or no longer one", nil),
		title:    widgets.NewLabel("", 13, widgets.Text).Bold(),
		summary:  widgets.NewLabel("", 11, widgets.Dim),
		category: widgets.NewLabel("", 11, widgets.Accent).Right(),
		format:   widgets.NewLabel("", 11, widgets.Dim).Right(),
	}
	o.star.Lit = widgets.Yellow
	o.star.Rest = theme.ColorNameOverlayBackground
	o.star.Quiet = true
	o.Init(o, fyne.NewSize(0, 24), func(size fyne.Size) {
		widgets.Place(o.mark, 0, 0, size.Width, size.Height)
		widgets.Place(o.star, 2, size.Height/2-11, 22, 22)
		row := widgets.Row{X: 28, Height: size.Height, Gap: 4}
		row.Next(o.title, min(max(o.title.Width()+10, 130), 330))
		row.Next(o.summary, size.Width-row.X-156)
		row.Next(o.category, 86)
		row.Next(o.format, 48)
	}, o.mark, o.star, o.title, o.summary, o.category, o.format)
	return o
}

func (o *offer) show(e nodes.Entry, marked bool) {
	favourite := slices.Contains(o.k.State.Favourites, e.Name)
	widgets.Reveal(o.mark, marked)
	o.star.SetOn(favourite)
	o.star.OnTap = o.k.Action("favourite", 0, strconv.FormatBool(!favourite), e.Name)
	if e.Error == "" {
		o.title.Set(e.Title, widgets.Text)
		o.summary.Set(e.Summary, widgets.Dim)
	} else {
		o.title.Set(e.Title, widgets.Faint)
		o.summary.Set(e.Error, widgets.Red)
	}
	o.category.SetText(e.Category)
	o.format.SetText(e.Format)
	o.Redraw()
}
