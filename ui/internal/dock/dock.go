package dock

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"

	"tutti/internal/widgets"
	"tutti/ui/internal/kit"
	"tutti/ui/internal/model"
)

// Dock shows the selected node.
type Dock struct {
	widgets.Base
	k     *kit.Kit
	place *fyne.Container
	empty *widgets.Label
	// panel is nil while no node is selected.
	panel *panel
}

// New returns a dock that follows the model.
func New(k *kit.Kit) *Dock {
	d := &Dock{
		k:     k,
		place: container.NewStack(),
		empty: widgets.NewLabel("Add a channel, then a node, and its controls appear here.", 13, widgets.Dim).Centred(),
	}
	back := widgets.Box(widgets.Panel, 6)
	d.Init(d, fyne.Size{}, func(size fyne.Size) {
		widgets.Place(back, 0, 0, size.Width, size.Height)
		widgets.Place(d.place, 0, 0, size.Width, size.Height)
	}, back, d.place)
	k.Changed.Listen(d.show)
	k.Pulsed.Listen(d.pulse)
	k.Focused.Listen(d.answerFileRequest)
	k.Renumbered.Listen(func(struct{}) { d.panel = nil })
	return d
}

func (d *Dock) show(state model.State) {
	n := state.Session.Node(d.k.Selected)
	if n == nil {
		d.panel = nil
		widgets.Replace(d.place, d.empty)
		return
	}
	color := d.k.ColorOf(state.Session.Channel(n.ID).ID)
	if d.panel == nil || d.panel.node.ID != n.ID || d.panel.node.Kind != n.Kind || d.panel.color != color {
		d.panel = newPanel(d.k, n, color)
	}
	d.panel.show(n)
	widgets.Replace(d.place, d.panel)
}

func (d *Dock) pulse(p model.Pulse) {
	if d.panel != nil && d.Visible() {
		meter := p.Levels[d.k.Selected]
		d.panel.pulse(meter[0], meter[1])
	}
}
