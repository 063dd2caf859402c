package ui

import (
	"slices"
	"time"

	"fyne.io/fyne/v2"

	"tutti/engine/control"
	"tutti/engine/session"
	"tutti/internal/widgets"
	"tutti/nodes"
)

const viewEvery = 120 * time.Millisecond

// nodeView is a node's own picture of itself, over its buttons: the looper.
type nodeView struct {
	widgets.Base
	w       *window
	node    session.ID
	wave    *waveform
	buttons []*widgets.Button
	asked   time.Time
	asking  bool
}

func newNodeView(w *window, node session.ID, t *nodes.Type, color widgets.Color) *nodeView {
	v := &nodeView{w: w, node: node, wave: newWaveform(color)}
	parts := []fyne.CanvasObject{v.wave}
	for _, action := range t.Actions {
		b := widgets.NewButton(action.Label, nil, "Blue while it waits for the bar. Right-click to learn a footswitch.", w.action("press", node, action.Key))
		b.Instant, b.Menu = true, w.learnMenu(node, action.Key)
		v.buttons, parts = append(v.buttons, b), append(parts, b)
	}
	v.Init(v, fyne.NewSize(460, 0), func(size fyne.Size) {
		row := widgets.Row{Y: size.Height - 42, Height: 42, Gap: margin}
		widgets.Place(v.wave, 0, 0, size.Width, row.Y-margin)
		for _, b := range v.buttons {
			row.Next(b, (size.Width+margin)/float32(len(v.buttons))-margin)
		}
	}, parts...)
	return v
}

func (v *nodeView) show(nodes.Values) {}

func (v *nodeView) pulse(played float32) {
	if v.wave.pulse(played); v.asking || time.Since(v.asked) < viewEvery {
		return
	}
	v.asking, v.asked = true, time.Now()
	client, cmd := v.w.link.client, command("view", v.node)
	go func() {
		view, _ := control.Ask[nodes.View](client, control.Request{Command: &cmd}) // Without an engine, it is blank.
		v.w.onMain(func() {
			v.asking = false
			v.wave.set(view.Caption, view.Peaks)
			for i, b := range v.buttons {
				waiting := slices.Contains(view.Waiting, i)
				b.SetLit(map[bool]widgets.Color{false: widgets.Red, true: widgets.Blue}[waiting && !slices.Contains(view.Active, i)])
				b.SetOn(waiting || slices.Contains(view.Active, i))
			}
		})
	}()
}
