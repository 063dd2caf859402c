package display

import (
	"slices"
	"time"

	"fyne.io/fyne/v2"

	"tutti/engine/session"
	"tutti/internal/widgets"
	"tutti/nodes"
	"tutti/ui/internal/kit"
	"tutti/ui/internal/model"
)

// viewEvery is how often the engine is asked for the picture.
const viewEvery = 120 * time.Millisecond

// nodeView is a node's own picture of itself, over its buttons: the looper.
type nodeView struct {
	widgets.Base
	k       *kit.Kit
	node    session.ID
	wave    *waveform
	buttons []*widgets.Button
	asked   time.Time
	asking  bool
}

func newNodeView(k *kit.Kit, node session.ID, t *nodes.Type, color widgets.Color) *nodeView {
	v := &nodeView{k: k, node: node, wave: newWaveform(color)}
	parts := []fyne.CanvasObject{v.wave}
	for _, action := range t.Actions {
		b := widgets.NewButton(action.Label, nil, "Blue while it waits for the bar. Right-click to learn a footswitch.", k.Action("press", node, action.Key))
		b.Instant = true
		b.Menu = k.LearnMenu(node, action.Key)
		v.buttons = append(v.buttons, b)
		parts = append(parts, b)
	}
	v.Init(v, fyne.NewSize(460, 0), func(size fyne.Size) {
		row := widgets.Row{Y: size.Height - 42, Height: 42, Gap: kit.Margin}
		widgets.Place(v.wave, 0, 0, size.Width, row.Y-kit.Margin)
		for _, b := range v.buttons {
			row.Next(b, (size.Width+kit.Margin)/float32(len(v.buttons))-kit.Margin)
		}
	}, parts...)
	return v
}

func (v *nodeView) ShowValues(nodes.Values) {}

func (v *nodeView) ShowReading(played float32) {
	v.wave.ShowReading(played)
	if v.asking || time.Since(v.asked) < viewEvery {
		return
	}
	v.asking = true
	v.asked = time.Now()
	// An error leaves the view empty, which is the right picture of a node that is gone.
	model.Ask(v.k.Model, model.Command("view", v.node), func(view nodes.View, _ error) {
		v.asking = false
		v.draw(view)
	})
}

func (v *nodeView) draw(view nodes.View) {
	v.wave.set(view.Caption, view.Peaks)
	for i, b := range v.buttons {
		active := slices.Contains(view.Active, i)
		waiting := slices.Contains(view.Waiting, i)
		if waiting && !active {
			b.SetLit(widgets.Blue)
		} else {
			b.SetLit(widgets.Red)
		}
		b.SetOn(waiting || active)
	}
}
