package ui

import (
	"fmt"
	"strconv"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"tutti/engine/control"
	"tutti/engine/session"
	"tutti/internal/widgets"
	"tutti/nodes"
)

// latencyView takes the mixer's place, and draws every path through it.
type latencyView struct {
	widgets.Base
	w             *window
	report        control.Latency
	nodes         []*session.Node
	asking, stale bool

	total, trip      *widgets.Label
	compensate, back *widgets.Button
	budget           *stack
	parts            []*widgets.Label
	paths, overrides *widget.List
}

var budgetColors = [...]widgets.Color{"channel2", "channel3", "channel6", widgets.Accent, "channel4"}

func newLatencyView(w *window) *latencyView {
	v := &latencyView{w: w, total: widgets.NewLabel("", 18, widgets.Text).Bold(), trip: widgets.NewLabel("", 13, widgets.Text).Bold(), budget: newStack()}
	v.compensate = widgets.NewButton("Hear it uncompensated", nil, "Turn the added delays off, to hear what they are worth", func() {
		w.do("compensate", 0, strconv.FormatBool(!w.state.Compensated))
	})
	v.back = widgets.NewButton("Back to the mixer", nil, "Back to the mixer (L)", func() { w.showLatency(false) })
	v.paths = widget.NewList(func() int { return len(v.report.Paths) }, func() fyne.CanvasObject { return newPathRow() }, v.showPath)
	v.overrides = widget.NewList(func() int { return len(v.nodes) }, func() fyne.CanvasObject { return newOverrideRow() }, v.showOverride)
	for _, list := range []*widget.List{v.paths, v.overrides} {
		list.OnSelected = func(int) { // A list would keep the keys.
			list.UnselectAll()
			w.Canvas().Unfocus()
		}
	}
	left, right, columns := widgets.Box(widgets.Panel, 6), widgets.Box(widgets.Panel, 6), newPathRow()
	columns.heading()
	heading := widgets.NewLabel("Nodes", 13, widgets.Text).Bold()
	legend := container.NewGridWithRows(1)
	for _, color := range budgetColors {
		v.parts = append(v.parts, widgets.NewLabel("", 12, color))
		legend.Add(v.parts[len(v.parts)-1])
	}
	v.Init(v, fyne.Size{}, func(size fyne.Size) {
		const inset, side = 14, 330
		width := size.Width - side - margin - 2*inset
		widgets.Place(left, 0, 0, width+2*inset, size.Height)
		top := widgets.Row{X: inset + width, Y: inset, Height: 30, Gap: margin}
		top.Back(v.back, v.back.Width())
		top.Back(v.compensate, v.compensate.Width())
		widgets.Place(v.total, inset, inset, top.X-inset, 30)
		widgets.Place(columns, inset, 56, width, 24)
		widgets.Place(v.paths, inset, 82, width, size.Height-200)
		widgets.Place(v.trip, inset, size.Height-104, width, 24)
		widgets.Place(v.budget, inset, size.Height-74, width, 26)
		widgets.Place(legend, inset, size.Height-40, width, 22)
		widgets.Place(right, size.Width-side, 0, side, size.Height)
		widgets.Place(heading, size.Width-side+inset, inset, side, 30)
		widgets.Place(v.overrides, size.Width-side+inset, 52, side-2*inset, size.Height-52-inset)
	}, left, right, v.total, v.compensate, v.back, columns, v.paths, v.trip, v.budget, legend, heading, v.overrides)
	return v
}

// show asks for the paths, which are too many to come with every state.
func (v *latencyView) show() {
	if v.stale = v.asking; !v.Visible() || v.asking {
		return
	}
	v.asking = true
	ask(v.w, command("latency", 0), func(report control.Latency, err error) {
		if v.asking = false; err == nil {
			v.report = report
			v.draw()
		}
		if v.stale {
			v.show()
		}
	})
}

func (v *latencyView) draw() {
	w, r := v.w, v.report
	v.total.Set("All in line, at "+w.framesAndMs(r.Total), widgets.Text)
	if !r.Compensated {
		v.total.Set("Compensation is off", widgets.Accent)
	}
	v.compensate.SetOn(!r.Compensated)
	trip := r.Total + r.Budget.Latency().RoundTrip()
	v.trip.SetText(fmt.Sprintf("From input to output: %s (%s)", w.framesAndMs(trip), r.Budget.Basis()))
	var pieces []piece
	for i, part := range r.Parts() {
		pieces = append(pieces, piece{part.Type, part.Frames, budgetColors[i]})
		v.parts[i].SetText(fmt.Sprintf("%s %d (%s)", part.Type, part.Frames, w.ms(part.Frames)))
	}
	v.budget.show(pieces, trip)
	v.nodes = nil
	for _, c := range w.state.Session.Channels {
		v.nodes = append(v.nodes, c.Nodes...)
	}
	v.paths.Refresh()
	v.overrides.Refresh()
}

func (v *latencyView) showPath(i int, o fyne.CanvasObject) {
	row, ok := o.(*pathRow)
	if !ok {
		return
	}
	p, longest := v.report.Paths[i], v.report.Total
	for _, other := range v.report.Paths {
		longest = max(longest, other.Total)
	}
	var pieces []piece
	for _, step := range p.Steps {
		if step.Type == "" {
			pieces = append(pieces, piece{fmt.Sprint("delay ", step.Frames), step.Frames, widgets.Blue})
		} else {
			pieces = append(pieces, piece{fmt.Sprint(step.Type, " ", step.Frames), step.Frames, widgets.Accent})
		}
	}
	row.name.SetText(strings.ReplaceAll(p.Name(), "→", "›"))
	row.bar.show(pieces, longest)
	color := widgets.Text
	if p.Live {
		color = widgets.Green
	} else if p.Total != v.report.Total {
		color = widgets.Red
	}
	for i, frames := range []nodes.Frames{p.Nodes, p.Delay} {
		row.figures[i].SetText(fmt.Sprint(frames))
	}
	row.figures[2].Set(fmt.Sprint(p.Total), color)
	row.figures[3].Set(v.w.ms(p.Total), color)
}

func (v *latencyView) showOverride(i int, o fyne.CanvasObject) {
	row, ok := o.(*overrideRow)
	if !ok {
		return
	}
	n := v.nodes[i]
	if row.node != n.ID {
		row.node, row.figure = n.ID, v.w.overrideButton(n.ID)
		replace(row.buttons, row.figure, v.w.measureButton(n.ID, v.w.typeOf(n)))
	}
	row.name.SetText(v.w.nameOf(n.ID))
	v.w.showOverride(row.figure, n)
}
