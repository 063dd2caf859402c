package ui

import (
	"fmt"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"

	"tutti/engine/session"
	"tutti/internal/media/ports"
	"tutti/internal/widgets"
	"tutti/nodes"
)

// dock is the place under the strips, which shows the selected node.
type dock struct {
	widgets.Base
	w     *window
	place *fyne.Container
	empty *widgets.Label
	panel *nodePanel
}

func newDock(w *window) *dock {
	d := &dock{w: w, place: container.NewStack(), empty: widgets.NewLabel("Add a channel, then a node, and its controls appear here.", 13, widgets.Dim).Centred()}
	back := widgets.Box(widgets.Panel, 6)
	d.Init(d, fyne.Size{}, func(size fyne.Size) {
		widgets.Place(back, 0, 0, size.Width, size.Height)
		widgets.Place(d.place, 0, 0, size.Width, size.Height)
	}, back, d.place)
	return d
}

func (d *dock) show() {
	n := d.w.state.Session.Node(d.w.selected)
	if n == nil {
		d.panel = nil
		replace(d.place, d.empty)
		return
	}
	color := d.w.colorOf(d.w.state.Session.Channel(n.ID).ID)
	if d.panel == nil || d.panel.node.ID != n.ID || d.panel.node.Kind != n.Kind || d.panel.color != color {
		d.panel = newNodePanel(d.w, n, color)
	}
	d.panel.show(n)
	replace(d.place, d.panel)
}

func (d *dock) pulse(meter [2]float32) {
	if d.panel == nil {
		return
	}
	if d.panel.load.SetText(loadText(meter[1])); d.panel.display != nil {
		d.panel.display.pulse(meter[0])
	}
}

// loadText counts in whole percent, so that a window at rest is not drawn again.
func loadText(load float32) string {
	if load < 0.01 {
		return "DSP <1%"
	}
	return fmt.Sprintf("DSP %.0f%%", 100*load)
}

// display is what a node shows beside its knobs.
type display interface {
	fyne.CanvasObject
	show(nodes.Values)
	pulse(reading float32)
}

// nodePanel is one node: a row of buttons, its display and its controls.
type nodePanel struct {
	widgets.Base
	w     *window
	node  *session.Node
	kind  *nodes.Type
	color widgets.Color

	band                       *canvas.Rectangle
	title, note, load          *widgets.Label
	bypass, presets, sidechain *widgets.Button
	latency, measure, window   *widgets.Button
	reload, remove             *widgets.Button
	search                     *widgets.Entry
	display                    display
	controls                   *controls
}

func newNodePanel(w *window, n *session.Node, color widgets.Color) *nodePanel {
	p := &nodePanel{
		w: w, node: n, kind: w.typeOf(n), color: color, band: widgets.Box(color, 2),
		title: widgets.NewLabel("", 14, widgets.Text).Bold(), note: widgets.NewLabel("", 12, widgets.Dim),
		load:   widgets.NewLabel("", 11, widgets.Dim).Right(),
		bypass: w.toggle("Bypass", "Bypass keeps the node's delay, so nothing else moves", widgets.Accent, n.ID, "bypass"),
		reload: widgets.NewButton("Reload", nil, "Make the node afresh", w.action("reload", n.ID)),
		remove: widgets.NewButton("", theme.DeleteIcon(), "Remove this node", w.action("remove", n.ID)),
	}
	p.presets = widgets.NewMenuButton("Presets", "Starting points", p.presetMenu)
	p.sidechain = widgets.NewMenuButton("", "The channel that this node listens to, before its fader", p.sidechainMenu)
	p.latency, p.measure = w.overrideButton(n.ID), w.measureButton(n.ID, p.kind)
	p.window = widgets.NewButton("Open its window", nil, "Show the node's own window. A double click on its slot does too.", w.action("show", n.ID))
	widgets.Reveal(p.window, p.kind.Window)
	widgets.Reveal(p.presets, len(p.kind.Presets) > 0)
	widgets.Reveal(p.sidechain, p.kind.Side == nodes.Sidechain)
	p.controls = newControls(w, n.ID, p.kind, color)
	p.search = widgets.NewEntry()
	p.search.SetPlaceHolder("Find a parameter")
	p.search.OnChanged, p.search.OnSubmitted = p.controls.search, func(string) { w.Canvas().Unfocus() }
	widgets.Reveal(p.search, len(p.kind.Params) >= searchFrom)
	parts := []fyne.CanvasObject{p.search, p.load, p.band, p.title, p.note, p.bypass, p.window, p.presets, p.sidechain, p.latency, p.measure, p.reload, p.remove, p.controls}
	if p.display = newDisplay(w, n.ID, p.kind, color); p.display != nil {
		parts = append(parts, p.display)
	}
	p.Init(p, fyne.Size{}, p.arrange, parts...)
	return p
}

func newDisplay(w *window, node session.ID, t *nodes.Type, color widgets.Color) display {
	switch t.Display {
	case nodes.ShowReduction:
		return newReduction(color)
	case nodes.ShowBands:
		return newCurve(w, node, t, color)
	case nodes.ShowSteps:
		return newStepGrid(w, node, t, color)
	case nodes.ShowWaveform:
		return newFileView(w, t, color)
	case nodes.ShowView:
		return newNodeView(w, node, t, color)
	case nodes.ShowPitch:
		return newPitch()
	default:
		return nil
	}
}

func (p *nodePanel) arrange(size fyne.Size) {
	const inset, top = 10, 44
	widgets.Place(p.band, inset, 11, 4, 20)
	left := widgets.Row{X: inset + 12, Y: 8, Height: 26, Gap: margin}
	right := left
	right.X = size.Width - inset
	right.Back(p.remove, 30)
	for _, b := range []*widgets.Button{p.reload, p.measure, p.latency} {
		right.Back(b, b.Width())
	}
	right.Back(p.load, 62)
	left.Next(p.title, min(p.title.Width()+10, 260))
	for _, b := range []*widgets.Button{p.bypass, p.window, p.presets, p.sidechain} {
		left.Next(b, min(b.Width(), 190))
	}
	field := widgets.Row{X: left.X, Y: 4, Height: 34, Gap: margin}
	field.Next(p.search, min(170, right.X-left.X))
	left.X = field.X + margin
	left.Next(p.note, right.X-left.X)

	body := widgets.Row{X: inset, Y: top, Height: size.Height - top - inset, Gap: inset}
	if room := size.Width - 3*inset; p.display != nil {
		least := p.display.MinSize().Width
		body.Next(p.display, min(max(room-p.controls.width(room-least), least), 760))
	}
	body.Next(p.controls, size.Width-body.X-inset)
}

func (p *nodePanel) show(n *session.Node) {
	w, fault := p.w, p.w.state.Nodes[n.ID].Fault
	p.node = n
	p.title.SetText(w.nameOf(n.ID))
	if p.note.Set(p.kind.Summary, widgets.Dim); fault != "" {
		p.note.Set(fault, widgets.Red)
	} else if why := p.whySilent(); why != "" {
		p.note.Set(why, widgets.Yellow)
	}
	widgets.Reveal(p.reload, fault != "")
	p.bypass.SetOn(n.Bypass)
	w.showOverride(p.latency, n)
	if p.sidechain.SetText("No sidechain"); n.Sidechain != 0 {
		p.sidechain.SetText("Sidechain: " + w.state.Session.Channel(n.Sidechain).Name)
	}
	p.controls.show(n.Values)
	if p.display != nil {
		p.display.show(n.Values)
	}
	p.Redraw()
}

// whySilent explains an input that cannot be heard, or returns "".
func (p *nodePanel) whySilent() string {
	state, inputs := p.w.state, p.kind.Find(nodes.Inputs)
	if p.kind.Side != nodes.DeviceInput || inputs < 0 {
		return ""
	}
	if pair, _ := ports.Parse(p.node.Values[inputs].Text); pair.Needs() > state.Device.Inputs {
		return fmt.Sprintf("The audio device has no input %d. Choose another input here, or another device at the top right.", pair.Needs())
	} else if state.Session.Channel(p.node.ID).Mute {
		return "Its channel is muted, which keeps speakers from howling. Click M to hear it."
	}
	return ""
}

func (p *nodePanel) presetMenu() (items []*fyne.MenuItem) {
	for _, preset := range p.kind.Presets {
		items = append(items, p.w.item(preset.Name, "preset", p.node.ID, preset.Name))
	}
	return items
}

func (p *nodePanel) sidechainMenu() []*fyne.MenuItem {
	w, n := p.w, p.node
	return append([]*fyne.MenuItem{w.option("None", n.Sidechain == 0, n.ID, "sidechain", "")},
		w.others(w.state.Session.Channel(n.ID).ID, func(c *session.Channel) *fyne.MenuItem {
			return w.option(c.Name, c.ID == n.Sidechain, n.ID, "sidechain", c.Name)
		})...)
}
