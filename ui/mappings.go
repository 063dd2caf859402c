package ui

import (
	"cmp"
	"fmt"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/theme"

	"tutti/engine/session"
	"tutti/internal/widgets"
	"tutti/nodes"
)

// learnMenu returns the items that every control has under a right click.
func (w *window) learnMenu(subject session.ID, key string) func() []*fyne.MenuItem {
	return func() []*fyne.MenuItem {
		items := []*fyne.MenuItem{w.item("MIDI learn", "learn", subject, key)}
		for _, m := range w.state.Session.Mappings {
			if m.Target == (session.Target{Subject: subject, Key: key}) {
				items = append(items, w.item("Forget "+m.Message.String(), "remove", m.ID))
			}
		}
		return items
	}
}

// describe names a target as the window labels it.
func (w *window) describe(t session.Target) string {
	s := w.state.Session
	for _, scene := range s.Scenes {
		if scene.ID == t.Subject {
			return "Scene › " + scene.Name
		}
	}
	d, _ := s.Dial(t)
	label := cmp.Or(d.Label, t.Key)
	if s.Node(t.Subject) != nil {
		return w.nameOf(t.Subject) + " › " + label
	}
	c := s.Channel(t.Subject)
	if c == nil {
		return "Transport › " + label
	}
	for _, send := range c.Sends {
		if send.ID == t.Subject {
			return fmt.Sprintf("%s › send to %s › %s", c.Name, s.Channel(send.To).Name, label)
		}
	}
	return c.Name + " › " + label
}

var mappingColumns = [...]struct {
	title string
	width float32
}{{"Moves", 250}, {"Message", 100}, {"From", 170}, {"Mode", 110}, {"Lowest", 84}, {"Highest", 84}, {"", 30}}

func mappingRow(cells ...fyne.CanvasObject) *fyne.Container {
	return widgets.Group(fyne.NewSize(860, 26), func(size fyne.Size) {
		row := widgets.Row{Height: size.Height, Gap: 4}
		for i, cell := range cells {
			row.Next(cell, mappingColumns[i].width)
		}
	}, cells...)
}

func (w *window) showMappings() {
	var titles []fyne.CanvasObject
	for _, column := range mappingColumns {
		titles = append(titles, widgets.NewLabel(column.title, 12, widgets.Dim))
	}
	rows := container.NewVBox()
	var shown *session.Session
	w.showWhileOpen(dialog.NewCustom("MIDI mappings", "Close", container.NewBorder(mappingRow(titles...), nil, nil, nil, container.NewVScroll(rows)), w),
		fyne.NewSize(920, 480), func() {
			if s := w.state.Session; shown != nil && slices.Equal(s.Mappings, shown.Mappings) {
				return
			}
			shown, rows.Objects = w.state.Session, nil
			for _, m := range shown.Mappings {
				rows.Add(w.editMapping(m))
			}
			if len(shown.Mappings) == 0 {
				rows.Add(widgets.NewLabel("None yet. Right-click any knob, fader or button, choose MIDI learn, and move the control.", 13, widgets.Text))
			}
			rows.Refresh()
		})
}

func (w *window) editMapping(m session.Mapping) fyne.CanvasObject {
	d, _ := w.state.Session.Dial(m.Target)
	typed := func(text, hint, now string, p nodes.Param, key string) (b *widgets.Button) {
		b = widgets.NewButton(text, nil, hint, func() { w.prompt(b, hint, now, p, m.ID, key) })
		return b
	}
	end := func(x float64, key string) *widgets.Button {
		p := d.Param
		p.Kind = nodes.Number
		b := typed(widgets.Spell(d.Param, x), "The value at this end", p.Format(nodes.Value{Number: x}), p, key)
		b.SetEnabled(!d.Button)
		return b
	}
	choose := func(now, hint, key string, choices []string) *widgets.Button {
		return widgets.NewMenuButton(now, hint, func() (items []*fyne.MenuItem) {
			for _, choice := range choices {
				items = append(items, w.option(choice, choice == now, m.ID, key, choice))
			}
			return items
		})
	}
	return mappingRow(
		widgets.NewLabel(w.describe(m.Target), 12, widgets.Text),
		typed(m.Message.String(), "cc, note, program or bend; the channel; the number", m.Message.String(), anyText, "message"),
		choose(cmp.Or(m.Port, session.AllPorts), "The port", "port", append([]string{session.AllPorts}, w.portNames(false, nil)...)),
		choose(string(m.Mode), "Absolute takes over once it meets the value. The relative modes are for endless encoders.", "mode", session.Modes()),
		end(m.Min, "min"), end(m.Max, "max"), widgets.NewButton("", theme.DeleteIcon(), "Remove this mapping", w.action("remove", m.ID)),
	)
}
