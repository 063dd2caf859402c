package dock

import (
	"maps"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"

	"tutti/engine/session"
	"tutti/internal/widgets"
	"tutti/nodes"
	"tutti/ui/internal/kit"
)

// The width of a control when all stand in one row, when in two, and for a plugin,
// whose names are longer than Tutti's own.
const (
	wideCell   = 104
	narrowCell = 82
	pluginCell = 136
)

// controls is a knob, menu or switch for each of a node's parameters. A plugin may
// have hundreds, so only those in view exist.
type controls struct {
	widgets.Base
	build func(param int) cell
	kind  *nodes.Type
	// listed holds the indexes of the parameters that the search lets through.
	listed []int
	// group narrows them to one, unless it is "".
	group string
	texts *texts
	// cells holds the controls in view, by the index of their parameter.
	cells  map[int]cell
	values nodes.Values
	row    *fyne.Container
	scroll *container.Scroll
}

func newControls(k *kit.Kit, node session.ID, t *nodes.Type, color widgets.Color) *controls {
	c := &controls{kind: t, row: widgets.Loose()}
	c.texts = &texts{k: k, node: node, params: t.Params, known: map[int]valueText{}, arrived: c.showTexts}
	c.build = func(param int) cell {
		p := t.Params[param]
		if _, err := t.Action(p.Key); p.Role == nodes.TriggerRole && err == nil {
			return newTriggerCell(k, node, p)
		}
		control := newCell(k, node, p, color)
		if knob, is := control.object.(*widgets.Knob); is && p.DefaultText != "" {
			c.texts.bind(knob, param)
		}
		return control
	}
	c.scroll = container.NewHScroll(c.row)
	c.scroll.OnScrolled = func(fyne.Position) { c.Redraw() }
	c.Init(c, fyne.Size{}, c.arrange, c.scroll)
	c.search("")
	return c
}

// search keeps the parameters whose name or group holds each of the words.
func (c *controls) search(text string) {
	words := strings.Fields(strings.ToLower(text))
	c.listed = nil
	ownSwitch := slices.IndexFunc(c.kind.Params, isOwnSwitch)
	for i, p := range c.kind.Params {
		shown := p.Kind != nodes.Steps && !p.Hidden && i != ownSwitch && (c.group == "" || p.Group == c.group)
		if shown && containsAll(strings.ToLower(p.Label+" "+p.Key+" "+p.Group), words) {
			c.listed = append(c.listed, i)
		}
	}
	c.scroll.Offset.X = 0
	c.Redraw()
}

func containsAll(text string, words []string) bool {
	for _, word := range words {
		if !strings.Contains(text, word) {
			return false
		}
	}
	return true
}

// grid returns the shape that the controls take in the room that they have.
func (c *controls) grid(room float32) (columns int, cellWidth float32) {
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
	columns, cellWidth := c.grid(room)
	return float32(columns) * cellWidth
}

func (c *controls) arrange(size fyne.Size) {
	columns, width := c.grid(size.Width + 0.5)
	fullWidth := float32(columns)*width - 1
	scrolls := fullWidth > size.Width
	top, height := float32(0), size.Height/2
	if columns == len(c.listed) {
		top, height = size.Height/2-58, 116
	} else if scrolls {
		height -= 4 // Leave room for the scroll bar.
	}
	widgets.Place(c.scroll, 0, 0, size.Width, size.Height)
	widgets.Stretch(c.scroll, fyne.NewSize(fullWidth, 0))

	old := c.cells
	c.cells = map[int]cell{}
	var inView []fyne.CanvasObject
	for place, param := range c.listed {
		column, line := place%columns, place/columns
		if scrolls { // Fill column by column, so that neighbours are in view together.
			column, line = place/2, place%2
		}
		x := float32(column)*width - c.scroll.Offset.X
		if x+width < 0 || x > size.Width || c.values == nil {
			continue
		}
		control, exists := old[param]
		if !exists {
			control = c.build(param)
		}
		c.cells[param] = control
		control.show(c.values[param])
		widgets.Place(control.object, float32(column)*width, top+float32(line)*height, width, height-2)
		inView = append(inView, control.object)
	}
	widgets.Replace(c.row, inView...)
	c.texts.want(slices.Collect(maps.Keys(c.cells)), c.values)
}

func (c *controls) showTexts() {
	for _, control := range c.cells {
		if knob, is := control.object.(*widgets.Knob); is {
			knob.Redraw()
		}
	}
	c.Redraw()
}

func (c *controls) show(v nodes.Values) {
	c.values = v
	c.Redraw()
}
