package dock

import (
	"cmp"
	"fmt"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/theme"

	"tutti/engine/session"
	"tutti/internal/media/ports"
	"tutti/internal/widgets"
	"tutti/nodes"
	"tutti/ui/internal/dock/display"
	"tutti/ui/internal/kit"
	"tutti/ui/internal/model"
)

// searchFrom is how many parameters a node has before they can be searched.
const searchFrom = 25

// panel is one node: a row of buttons, its display and its controls.
type panel struct {
	widgets.Base
	k     *kit.Kit
	node  *session.Node
	kind  *nodes.Type
	color widgets.Color

	band                       *canvas.Rectangle
	title, note, load          *widgets.Label
	bypass, presets, sidechain *widgets.Button
	latency, measure, window   *widgets.Button
	reload, remove             *widgets.Button
	previous, next             *widgets.Button
	groups, replace            *widgets.Button
	ownSwitch                  ownSwitch
	search                     *widgets.Entry
	controls                   *controls
	// display is nil for a node that has none.
	display display.Display
}

func newPanel(k *kit.Kit, n *session.Node, color widgets.Color) *panel {
	kind := model.TypeOf(n)
	p := &panel{
		k: k, node: n, kind: kind, color: color,
		band:     widgets.Box(color, 2),
		title:    widgets.NewLabel("", 14, widgets.Text).Bold(),
		note:     widgets.NewLabel("", 12, widgets.Dim),
		load:     widgets.NewLabel("", 11, widgets.Dim).Right(),
		bypass:   k.Toggle("Bypass", "Bypass keeps the node's delay, so nothing else moves", widgets.Accent, n.ID, "bypass"),
		latency:  k.LatencyButton(n.ID),
		measure:  k.MeasureButton(n.ID, kind),
		window:   widgets.NewButton("Open its window", nil, "Show the node's own window. A double click on its slot does too.", k.Action("show", n.ID)),
		reload:   widgets.NewButton("Reload", nil, "Make the node afresh", k.Action("reload", n.ID)),
		remove:   widgets.NewButton("", theme.DeleteIcon(), "Remove this node", k.Action("remove", n.ID)),
		search:   widgets.NewEntry(),
		controls: newControls(k, n.ID, kind, color),
		display:  display.New(k, n.ID, kind, color),
	}
	p.presets = widgets.NewButton("Presets", nil, "Choose a preset, or save your own", func() { showBrowser(k, n.ID, p.presets) })
	p.previous = stepButton(k, n.ID, theme.NavigateBackIcon(), "The previous preset, as with the key [", "previous", session.PreviousPresetKey)
	p.next = stepButton(k, n.ID, theme.NavigateNextIcon(), "The next preset, as with the key ]", "next", session.NextPresetKey)
	p.groups = widgets.NewMenuButton(allGroups, "Show one group of its parameters", p.groupMenu)
	p.replace = widgets.NewMenuButton("Replace", "Use the same plugin in another format. Its knobs carry over, and its state does not.", p.replaceMenu)
	p.ownSwitch = newOwnSwitch(k, n.ID, kind, color)
	p.sidechain = widgets.NewMenuButton("", "The channel that this node listens to, before its fader", p.sidechainMenu)
	p.search.SetPlaceHolder("Find a parameter")
	p.search.OnChanged = p.controls.search
	p.search.OnSubmitted = func(string) { k.Window.Canvas().Unfocus() }
	widgets.Reveal(p.window, kind.Window)
	widgets.Reveal(p.presets, n.Kind != nil)
	widgets.Reveal(p.groups, len(groupsOf(kind)) > 1)
	widgets.Reveal(p.sidechain, kind.Side == nodes.Sidechain)
	widgets.Reveal(p.search, len(kind.Params) >= searchFrom)
	parts := []fyne.CanvasObject{
		p.search, p.load, p.band, p.title, p.note, p.bypass, p.window, p.presets, p.sidechain,
		p.latency, p.measure, p.reload, p.remove, p.controls,
		p.previous, p.next, p.groups, p.replace, p.ownSwitch.Button,
	}
	if p.display != nil {
		parts = append(parts, p.display)
	}
	p.Init(p, fyne.Size{}, p.arrange, parts...)
	return p
}

func (p *panel) arrange(size fyne.Size) {
	const inset, top = 10, 44
	widgets.Place(p.band, inset, 11, 4, 20)
	left := widgets.Row{X: inset + 12, Y: 8, Height: 26, Gap: kit.Margin}
	right := left
	right.X = size.Width - inset
	right.Back(p.remove, 30)
	for _, b := range []*widgets.Button{p.replace, p.reload, p.measure, p.latency} {
		right.Back(b, b.Width())
	}
	right.Back(p.load, 62)
	left.Next(p.title, min(p.title.Width()+10, 260))
	for _, b := range []*widgets.Button{p.bypass, p.ownSwitch.Button, p.window, p.previous, p.presets, p.next, p.sidechain, p.groups} {
		left.Next(b, min(b.Width(), 190))
	}
	field := widgets.Row{X: left.X, Y: 4, Height: 34, Gap: kit.Margin}
	field.Next(p.search, min(170, right.X-left.X))
	left.X = field.X + kit.Margin
	left.Next(p.note, right.X-left.X)

	body := widgets.Row{X: inset, Y: top, Height: size.Height - top - inset, Gap: inset}
	if p.display != nil {
		room, least := size.Width-3*inset, p.display.MinSize().Width
		spare := room - p.controls.width(room-least)
		body.Next(p.display, min(max(spare, least), 760))
	}
	body.Next(p.controls, size.Width-body.X-inset)
}

func (p *panel) show(n *session.Node) {
	state := p.k.State
	p.node = n
	p.title.SetText(state.NodeName(n.ID))
	p.note.Set(p.remark())
	widgets.Reveal(p.reload, state.Nodes[n.ID].Fault != "")
	widgets.Reveal(p.replace, n.Kind == nil && state.Nodes[n.ID].Placeholder)
	steps := n.Kind != nil && (len(n.Kind.Presets) > 0 || n.Sound.Preset != "")
	widgets.Reveal(p.previous, steps)
	widgets.Reveal(p.next, steps)
	p.presets.SetText(cmp.Or(n.Sound.Preset, "Presets"))
	p.ownSwitch.show(n.Values)
	p.bypass.SetOn(n.Bypass)
	p.k.ShowLatency(p.latency, n)
	if n.Sidechain == 0 {
		p.sidechain.SetText("No sidechain")
	} else {
		p.sidechain.SetText("Sidechain: " + state.Session.Channel(n.Sidechain).Name)
	}
	p.controls.show(n.Values)
	if p.display != nil {
		p.display.ShowValues(n.Values)
	}
	p.Redraw()
}

func (p *panel) pulse(reading, load float32) {
	p.load.SetText(loadText(load))
	if p.display != nil {
		p.display.ShowReading(reading)
	}
}

// loadText counts in whole percent, so that a window at rest is not drawn again.
func loadText(load float32) string {
	if load < 0.01 {
		return "DSP <1%"
	}
	return fmt.Sprintf("DSP %.0f%%", 100*load)
}

// remark returns the most pressing thing that there is to say about the node.
func (p *panel) remark() (string, widgets.Color) {
	trouble := p.k.State.NodeTrouble(p.node.ID)
	if p.k.State.Nodes[p.node.ID].Fault != "" {
		return trouble, widgets.Red
	}
	if trouble != "" {
		return trouble, widgets.Yellow
	}
	if why := p.whySilent(); why != "" {
		return why, widgets.Yellow
	}
	return p.kind.Summary, widgets.Dim
}

// whySilent explains an input that cannot be heard, or returns "".
func (p *panel) whySilent() string {
	inputs := p.kind.Find(nodes.Inputs)
	if p.kind.Side != nodes.DeviceInput || inputs < 0 {
		return ""
	}
	state := p.k.State
	pair, _ := ports.Parse(p.node.Values[inputs].Text)
	if pair.Needs() > state.Device.Inputs {
		return fmt.Sprintf("The audio device has no input %d. Choose another input here, or another device at the top right.", pair.Needs())
	}
	if state.Session.Channel(p.node.ID).Mute {
		return "Its channel is muted, which keeps speakers from howling. Click M to hear it."
	}
	return ""
}

func (p *panel) sidechainMenu() []*fyne.MenuItem {
	k, n := p.k, p.node
	none := k.Option("None", n.Sidechain == 0, n.ID, "sidechain", "")
	channels := k.OtherChannels(k.State.Session.Channel(n.ID).ID, func(c *session.Channel) *fyne.MenuItem {
		return k.Option(c.Name, c.ID == n.Sidechain, n.ID, "sidechain", c.Name)
	})
	return append([]*fyne.MenuItem{none}, channels...)
}
