package display

import (
	"strings"
	"time"

	"fyne.io/fyne/v2"

	"tutti/engine/session"
	"tutti/internal/widgets"
	"tutti/nodes"
	"tutti/ui/internal/kit"
	"tutti/ui/internal/model"
)

const (
	mostLines  = 16
	lineHeight = 18
)

// lineColumns has the widths of all but the last column, which takes the rest.
var lineColumns = [...]float32{76, 56}

// lineView is a node's latest lines of text, the newest on top, beside its buttons: the MIDI monitor.
type lineView struct {
	widgets.Base
	k       *kit.Kit
	node    session.ID
	caption *widgets.Label
	rows    [mostLines][len(lineColumns) + 1]*widgets.Label
	buttons []*widgets.Button
	asked   time.Time
	asking  bool
}

func newLineView(k *kit.Kit, node session.ID, t *nodes.Type) *lineView {
	v := &lineView{k: k, node: node, caption: widgets.NewLabel("", 12, widgets.Dim).Right()}
	well := widgets.Box(widgets.Well, 4)
	parts := []fyne.CanvasObject{well, v.caption}
	for i := range v.rows {
		for column := range v.rows[i] {
			v.rows[i][column] = widgets.NewLabel("", 12, widgets.Dim)
			parts = append(parts, v.rows[i][column])
		}
	}
	for _, action := range t.Actions {
		b := widgets.NewButton(action.Label, nil, "", k.Action("press", node, action.Key))
		v.buttons = append(v.buttons, b)
		parts = append(parts, b)
	}
	v.Init(v, fyne.NewSize(540, 0), func(size fyne.Size) {
		widgets.Place(well, 0, 0, size.Width, size.Height)
		v.arrange(size)
	}, parts...)
	return v
}

func (v *lineView) arrange(size fyne.Size) {
	const inset, side = 8, 120
	right := size.Width - inset - side
	widgets.Place(v.caption, right, inset, side, lineHeight)
	for i, b := range v.buttons {
		widgets.Place(b, size.Width-inset-70, size.Height-inset-float32(i+1)*26, 70, 26)
	}
	for i, cells := range v.rows {
		row := widgets.Row{X: inset, Y: inset + float32(i)*lineHeight, Height: lineHeight}
		for column, cell := range cells {
			widgets.Reveal(cell, row.Y+lineHeight <= size.Height)
			if column < len(lineColumns) {
				row.Next(cell, lineColumns[column])
			} else {
				row.Next(cell, right-row.X)
			}
		}
	}
}

func (v *lineView) ShowValues(nodes.Values) {}

func (v *lineView) ShowReading(float32) {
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

func (v *lineView) draw(view nodes.View) {
	v.caption.SetText(view.Caption)
	for i, cells := range v.rows {
		var texts [len(cells)]string
		if i < len(view.Lines) {
			// A line with fewer columns gets the last ones, where there is room.
			given := strings.SplitN(view.Lines[len(view.Lines)-1-i], "\t", len(texts))
			copy(texts[len(texts)-len(given):], given)
		}
		for column, cell := range cells[:len(lineColumns)] {
			cell.SetText(texts[column])
		}
		cells[len(lineColumns)].Set(texts[len(lineColumns)], widgets.Text)
	}
}
