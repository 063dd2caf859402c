package ui

import (
	"path/filepath"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"

	"tutti/engine/session"
	"tutti/internal/widgets"
	"tutti/nodes"
)

// The width of a control when all stand in one row, and when in two.
const (
	wideCell   = 104
	narrowCell = 82
)

// controls is a knob, menu or switch for each of a node's parameters.
type controls struct {
	widgets.Base
	cells  []fyne.CanvasObject
	shows  []func(nodes.Values)
	layout *widgets.Arranged
	scroll *container.Scroll
}

func newControls(w *window, node session.ID, t *nodes.Type, color widgets.Color) *controls {
	c := &controls{}
	for i, p := range t.Params {
		if p.Kind == nodes.Steps {
			continue
		}
		cell, show := w.control(node, p, color)
		c.cells, c.shows = append(c.cells, cell), append(c.shows, func(v nodes.Values) { show(v[i]) })
	}
	group := widgets.Group(fyne.Size{}, func(fyne.Size) {}, c.cells...)
	c.layout, _ = group.Layout.(*widgets.Arranged)
	c.scroll = container.NewHScroll(group)
	c.Init(c, fyne.Size{}, c.arrange, c.scroll)
	return c
}

// grid returns the shape that the controls take in the room that they have.
func (c *controls) grid(room float32) (columns int, cell float32) {
	if float32(len(c.cells))*wideCell <= room {
		return len(c.cells), wideCell
	}
	return (len(c.cells) + 1) / 2, narrowCell
}

func (c *controls) width(room float32) float32 {
	columns, cell := c.grid(room)
	return float32(columns) * cell
}

func (c *controls) arrange(size fyne.Size) {
	columns, width := c.grid(size.Width + 0.5)
	top, height := float32(0), size.Height/2
	if columns == len(c.cells) {
		top, height = size.Height/2-58, 116
	}
	for i, cell := range c.cells {
		widgets.Place(cell, float32(i%columns)*width, top+float32(i/columns)*height, width, height-2)
	}
	c.layout.Least.Width = float32(columns)*width - 1
	widgets.Place(c.scroll, 0, 0, size.Width, size.Height)
}

func (c *controls) show(v nodes.Values) {
	for _, show := range c.shows {
		show(v)
	}
}

// control returns the widget for a parameter, and the way to show a value on it.
func (w *window) control(node session.ID, p nodes.Param, color widgets.Color) (fyne.CanvasObject, func(nodes.Value)) {
	var b *widgets.Button
	var now nodes.Value
	text := func() string { return p.Format(now) }
	switch p.Kind {
	case nodes.Number, nodes.Integer:
		knob := widgets.NewKnob(p, color)
		w.bind(&knob.Dial, node, p.Key)
		return knob, func(v nodes.Value) { knob.SetValue(v.Number) }
	case nodes.Switch:
		b = w.toggle("", p.Label, color, node, p.Key)
	case nodes.Choice:
		b = widgets.NewButton("", nil, p.Label+": click to choose", func() {
			var items []*fyne.MenuItem
			for _, choice := range p.Choices {
				items = append(items, w.option(choice, choice == p.Format(now), node, p.Key, choice))
			}
			widgets.DropMenu(b, items)
		})
		b.Menu = w.learnMenu(node, p.Key)
	case nodes.File:
		b = widgets.NewButton("", nil, "Choose a file", func() { w.chooseAudio(func(path string) { w.do("set", node, p.Key, path) }) })
		text = func() string {
			return map[bool]string{true: "Choose…", false: filepath.Base(now.Text)}[now.Text == ""]
		}
	default:
		b = widgets.NewMenuButton("", "The device's ports", func() []*fyne.MenuItem {
			count := map[nodes.Kind]int{nodes.Inputs: w.state.Device.Inputs, nodes.Outputs: w.state.Device.Outputs}[p.Kind]
			return w.portMenu(b, "", count, now.Text, node, p.Key)
		})
	}
	return widgets.Captioned(p.Label, b), func(v nodes.Value) {
		if now = v; p.Kind == nodes.Switch {
			widgets.ShowSwitch(b, v.Number != 0)
		} else {
			b.SetText(text())
		}
	}
}
