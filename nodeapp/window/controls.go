package window

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"

	"tutti/internal/widgets"
	"tutti/nodeapp/internal/app"
	"tutti/nodes"
)

// Controls joins a window's content to its node. Values belong to the host, so
// that they are saved, undone and mapped there: a widget asks with Set, and shows
// what Values then says. All of it is for Fyne's main thread.
type Controls struct {
	// OnFrame, if set, is called about 30 times a second.
	OnFrame func()

	app  *app.App
	kind *nodes.Type
	view app.View
	// shows holds a function for each control, which puts the present value on it.
	shows []func()
}

// Values returns the parameters' values.
func (c *Controls) Values() nodes.Values { return c.view.Values }

// Sync returns the transport, as it is heard.
func (c *Controls) Sync() nodes.Sync { return c.view.Sync }

// Set asks for a parameter's value.
func (c *Controls) Set(param int, v nodes.Value) { c.app.Set(param, v) }

// Press presses one of the type's actions.
func (c *Controls) Press(action int) { c.app.Press(action) }

// Control returns a knob, switch or menu for a parameter that has a number.
func (c *Controls) Control(param int) fyne.CanvasObject {
	p := c.kind.Params[param]
	set := func(x float64) { c.Set(param, nodes.Value{Number: x}) }
	now := func() nodes.Value { return c.view.Values[param] }
	var part fyne.CanvasObject
	switch p.Kind {
	case nodes.Switch:
		b := widgets.NewButton("", nil, "", func() { set(1 - now().Number) })
		part = widgets.Captioned(p.Label, b)
		c.shows = append(c.shows, func() { widgets.ShowSwitch(b, now().Number != 0) })
	case nodes.Choice:
		b := widgets.NewMenuButton("", "", func() (items []*fyne.MenuItem) {
			for i, choice := range p.Choices {
				items = append(items, widgets.Check(choice, i == int(now().Number), func() { set(float64(i)) }))
			}
			return items
		})
		part = widgets.Captioned(p.Label, b)
		c.shows = append(c.shows, func() { b.SetText(p.Format(now())) })
	default:
		knob := widgets.NewKnob(p, widgets.Accent)
		knob.OnChange = func(x float64, _ uint64) { set(x) }
		part = knob
		c.shows = append(c.shows, func() { knob.SetValue(now().Number) })
	}
	return container.NewGridWrap(fyne.NewSize(104, 112), part)
}

func (c *Controls) all() fyne.CanvasObject {
	row := container.NewHBox()
	for i, p := range c.kind.Params {
		if p.Kind <= nodes.Choice {
			row.Add(c.Control(i))
		}
	}
	return container.NewHScroll(row)
}

func (c *Controls) show() {
	for _, show := range c.shows {
		show()
	}
	if c.OnFrame != nil {
		c.OnFrame()
	}
}
