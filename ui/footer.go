package ui

import (
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"

	"tutti/engine/control"
	"tutti/internal/widgets"
)

// A warning keeps its place for this long, whatever good news follows it.
const warningStays = 8 * time.Second

// footer is the line along the bottom. News never opens a dialog, which would
// stand between a player and the mixer.
type footer struct {
	widgets.Base
	back          *canvas.Rectangle
	message, help *widgets.Label
	seen          int // the serial of the last notice
	warned        time.Time
	history       []string
}

func newFooter() *footer {
	f := &footer{back: widgets.Box(widgets.Red, 0), message: widgets.NewLabel("", 12, widgets.Dim), help: widgets.NewLabel("", 12, widgets.Dim).Right()}
	f.back.Hide()
	f.Init(f, fyne.Size{}, f.arrange, f.back, f.message, f.help)
	return f
}

func (f *footer) arrange(size fyne.Size) {
	width, help := size.Width-4*margin, f.help.Width()
	if f.back.Visible() {
		help = min(help, width-f.message.Width()-20)
	}
	widgets.Place(f.back, 0, 3, size.Width, size.Height-3)
	widgets.Place(f.message, 2*margin, 2, width-max(0, help+20), size.Height-2)
	widgets.Place(f.help, 2*margin+width-help, 2, help, size.Height-2)
}

func (f *footer) show(notices []control.Notice) {
	for _, n := range notices {
		if n.Serial > f.seen {
			f.seen = n.Serial
			f.say(n.Text, n.Warning)
		}
	}
}

func (f *footer) say(text string, warning bool) {
	f.history = append(f.history[max(0, len(f.history)-11):], text)
	color := widgets.Dim
	if warning {
		color, f.warned = widgets.Text, time.Now()
	} else if time.Since(f.warned) < warningStays {
		return
	}
	widgets.Fill(f.back, widgets.Tint(widgets.Red, 0.35))
	widgets.Reveal(f.back, warning)
	f.message.Set(text, color)
	f.Redraw()
}

func (f *footer) hint(text string) {
	f.help.SetText(text)
	f.Redraw()
}

// Tapped clears the line, and lists what it has said lately.
func (f *footer) Tapped(e *fyne.PointEvent) {
	var items []*fyne.MenuItem
	for _, text := range f.history {
		items = append(items, fyne.NewMenuItem(text, func() {}))
	}
	f.back.Hide()
	f.message.SetText("")
	f.warned = time.Time{}
	widgets.PopMenu(f, e.AbsolutePosition, items)
}
