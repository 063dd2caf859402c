package ui

import (
	"path/filepath"
	"slices"
	"strings"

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
	pluginCell = 136
)

// searchFrom is how many parameters a node has before they can be searched.
const searchFrom = 25

// controls is a knob, menu or switch for each of a node's parameters. A plugin may
// have hundreds, so only those in view exist.
type controls struct {
	widgets.Base
	build  func(param int) cell
	kind   *nodes.Type
	listed []int // the parameters that the search lets through
	cells  map[int]cell
	values nodes.Values
	row    *fyne.Container
	scroll *container.Scroll
}

type cell struct {
	fyne.CanvasObject
	show func(nodes.Value)
}

func newControls(w *window, node session.ID, t *nodes.Type, color widgets.Color) *controls {
	c := &controls{kind: t, row: widgets.Group(fyne.Size{}, func(fyne.Size) {}), build: func(i int) cell {
		part, show := w.control(node, t.Params[i], color)
		return cell{part, show}
	}}
	c.scroll = container.NewHScroll(c.row)
	c.scroll.OnScrolled = func(fyne.Position) { c.Redraw() }
	c.Init(c, fyne.Size{}, c.arrange, c.scroll)
	c.search("")
	return c
}

// search keeps the parameters whose name holds each of the words.
func (c *controls) search(text string) {
	c.listed = nil
	for i, p := range c.kind.Params {
		name := strings.ToLower(p.Label + " " + p.Key)
		if p.Kind != nodes.Steps && !slices.ContainsFunc(strings.Fields(strings.ToLower(text)), func(word string) bool { return !strings.Contains(name, word) }) {
			c.listed = append(c.listed, i)
		}
	}
	c.scroll.Offset.X = 0
	c.Redraw()
}

// grid returns the shape that the controls take in the room that they have. A
// plugin's names are longer than Tutti's own.
func (c *controls) grid(room float32) (columns int, cell float32) {
	wide, narrow := float32(wideCell), float32(narrowCell)
	if c.kind.Format != "" {
		wide, narrow = pluginCell, pluginCell
	}
	if float32(len(c.listed))*wide <= room {
		return len(c.listed), wide
	}
	return (len(c.listed) + 1) / 2, narrow
}

func (c *controls) width(room float32) float32 {
	columns, cell := c.grid(room)
	return float32(columns) * cell
}

func (c *controls) arrange(size fyne.Size) {
	columns, width := c.grid(size.Width + 0.5)
	top, height, scrolls := float32(0), size.Height/2, float32(columns)*width-1 > size.Width
	if columns == len(c.listed) {
		top, height = size.Height/2-58, 116
	} else if scrolls {
		height -= 4 // for the scroll bar
	}
	widgets.Place(c.scroll, 0, 0, size.Width, size.Height)
	stretch(c.scroll, fyne.NewSize(float32(columns)*width-1, 0))
	old, inView := c.cells, []fyne.CanvasObject{}
	c.cells = map[int]cell{}
	for place, param := range c.listed {
		column, line := place%columns, place/columns
		if scrolls { // Neighbours stay together.
			column, line = place/2, place%2
		}
		if x := float32(column)*width - c.scroll.Offset.X; x+width < 0 || x > size.Width || c.values == nil {
			continue
		}
		if c.cells[param] = old[param]; old[param].show == nil {
			c.cells[param] = c.build(param)
		}
		c.cells[param].show(c.values[param])
		inView = append(inView, c.cells[param].CanvasObject)
		widgets.Place(inView[len(inView)-1], float32(column)*width, top+float32(line)*height, width, height-2)
	}
	replace(c.row, inView...)
}

func (c *controls) show(v nodes.Values) {
	c.values = v
	c.Redraw()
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
