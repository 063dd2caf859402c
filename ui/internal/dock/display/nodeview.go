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

// mostInOneRow is how many buttons fit side by side. More go in two rows.
const mostInOneRow = 6

// nodeView is a node's own picture of itself, over its buttons: the looper.
type nodeView struct {
	widgets.Base
	k       *kit.Kit
	node    session.ID
	wave    *waveform
	buttons map[int]*widgets.Button // by the index of their action
	row     []fyne.CanvasObject     // those in their order, and any for files
	asked   time.Time
	asking  bool
}

func newNodeView(k *kit.Kit, node session.ID, t *nodes.Type, color widgets.Color) *nodeView {
	v := &nodeView{k: k, node: node, wave: newWaveform(color), buttons: map[int]*widgets.Button{}}
	for i, action := range t.Actions {
		if isHalfOfAnother(t, action.Key) {
			continue
		}
		tip := "Blue while it waits for the bar. Right-click to learn a footswitch."
		if t.Repeats && action.Key == "pedal" {
			tip = "For one footswitch: tap to record, tap twice to stop, and hold to undo, or to clear once stopped. Right-click to learn it."
		}
		b := widgets.NewButton(action.Label, nil, tip, k.Action("press", node, action.Key))
		b.Instant = true
		b.Menu = k.LearnMenu(node, action.Key)
		v.buttons[i] = b
		v.row = append(v.row, b)
	}
	if t.Repeats {
		v.row = append(v.row,
			widgets.NewButton("Load…", nil, "Make an audio file the loop. Undo brings back the one before.", v.chooseFile),
			widgets.NewButton("Save…", nil, "Write the loop as a WAV file", v.chooseTarget))
	}
	v.Init(v, fyne.NewSize(460, 0), v.arrange, append([]fyne.CanvasObject{v.wave}, v.row...)...)
	return v
}

// isHalfOfAnother reports whether a button is only a footswitch's way down or up.
func isHalfOfAnother(t *nodes.Type, key string) bool {
	return slices.ContainsFunc(t.Actions, func(whole nodes.Param) bool {
		return key == whole.Key+nodes.ButtonDown || key == whole.Key+nodes.ButtonUp
	})
}

func (v *nodeView) arrange(size fyne.Size) {
	columns, height := len(v.row), float32(42)
	if columns > mostInOneRow {
		columns, height = (columns+1)/2, 30
	}
	top := size.Height + kit.Margin
	for _, line := range slices.Backward(slices.Collect(slices.Chunk(v.row, max(1, columns)))) {
		top -= height + kit.Margin
		row := widgets.Row{Y: top, Height: height, Gap: kit.Margin}
		for _, b := range line {
			row.Next(b, (size.Width+kit.Margin)/float32(columns)-kit.Margin)
		}
	}
	widgets.Place(v.wave, 0, 0, size.Width, top-kit.Margin)
}

func (v *nodeView) chooseFile() {
	v.k.ChooseFile(func(path string) { v.k.Do("loadloop", v.node, path) })
}

func (v *nodeView) chooseTarget() {
	v.k.ChooseTarget("Save the loop", "Save", ".wav", nil, func(path string) { v.k.Do("saveloop", v.node, path) })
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
