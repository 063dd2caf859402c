package latency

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
	"tutti/ui/internal/kit"
	"tutti/ui/internal/model"
)

// View takes the mixer's place, and draws every path through it.
type View struct {
	widgets.Base
	k      *kit.Kit
	report control.Latency
	nodes  []*session.Node
	// asking is true while a report is on its way, and stale if the state has changed
	// since that one was asked for.
	asking, stale bool

	total, trip      *widgets.Label
	advice           *widget.Label
	compensate, back *widgets.Button
	budget           *stack
	parts            []*widgets.Label
	paths, overrides *widget.List
}

var budgetColors = [...]widgets.Color{"channel2", "channel3", "channel6", widgets.Accent, "channel4"}

// New returns a view that follows the model while its page is showing.
func New(k *kit.Kit) *View {
	v := &View{
		k:      k,
		total:  widgets.NewLabel("", 18, widgets.Text).Bold(),
		trip:   widgets.NewLabel("", 13, widgets.Text).Bold(),
		advice: widget.NewLabel(""),
		budget: newStack(),
	}
	v.advice.Wrapping = fyne.TextWrapWord
	v.advice.Importance = widget.WarningImportance
	v.compensate = widgets.NewButton("Hear it uncompensated", nil, "Turn the added delays off, to hear what they are worth", func() {
		k.Do("compensate", 0, strconv.FormatBool(!k.State.Compensated))
	})
	v.back = widgets.NewButton("Back to the mixer", nil, "Back to the mixer (L)", func() { k.ShowPage(model.MixerPage) })
	v.paths = widget.NewList(func() int { return len(v.report.Paths) }, func() fyne.CanvasObject { return newPathRow() }, v.showPath)
	v.overrides = widget.NewList(func() int { return len(v.nodes) }, func() fyne.CanvasObject { return newOverrideRow() }, v.showOverride)
	for _, list := range []*widget.List{v.paths, v.overrides} {
		list.OnSelected = func(int) { // A list that kept the focus would take the window's keys.
			list.UnselectAll()
			k.Window.Canvas().Unfocus()
		}
	}
	left, right := widgets.Box(widgets.Panel, 6), widgets.Box(widgets.Panel, 6)
	columns := newPathRow()
	columns.heading()
	heading := widgets.NewLabel("Nodes", 13, widgets.Text).Bold()
	legend := container.NewGridWithRows(1)
	for _, color := range budgetColors {
		part := widgets.NewLabel("", 12, color)
		v.parts = append(v.parts, part)
		legend.Add(part)
	}
	v.Init(v, fyne.Size{}, func(size fyne.Size) {
		const inset, side = 14, 330
		width := size.Width - side - kit.Margin - 2*inset
		widgets.Place(left, 0, 0, width+2*inset, size.Height)
		top := widgets.Row{X: inset + width, Y: inset, Height: 30, Gap: kit.Margin}
		top.Back(v.back, v.back.Width())
		top.Back(v.compensate, v.compensate.Width())
		widgets.Place(v.total, inset, inset, top.X-inset, 30)
		widgets.Place(columns, inset, 56, width, 24)
		bottom := size.Height
		if v.advice.Text != "" {
			const textPadding = 8
			v.advice.Resize(fyne.NewSize(width+2*textPadding, 0)) // Its height follows from its width.
			height := v.advice.MinSize().Height
			widgets.Place(v.advice, inset-textPadding, bottom-height-4, width+2*textPadding, height)
			bottom -= height - inset
		}
		widgets.Place(v.paths, inset, 82, width, bottom-200)
		widgets.Place(v.trip, inset, bottom-104, width, 24)
		widgets.Place(v.budget, inset, bottom-74, width, 26)
		widgets.Place(legend, inset, bottom-40, width, 22)
		widgets.Place(right, size.Width-side, 0, side, size.Height)
		widgets.Place(heading, size.Width-side+inset, inset, side, 30)
		widgets.Place(v.overrides, size.Width-side+inset, 52, side-2*inset, size.Height-52-inset)
	}, left, right, v.total, v.compensate, v.back, columns, v.paths, v.trip, v.budget, legend, v.advice, heading, v.overrides)
	k.Changed.Listen(func(model.State) { v.fetch() })
	return v
}

// fetch asks for the paths, which are too many to come with every state.
func (v *View) fetch() {
	v.stale = v.asking
	if v.asking || v.k.Page != model.LatencyPage {
		return
	}
	v.asking = true
	model.Ask(v.k.Model, model.Command("latency", 0), func(report control.Latency, err error) {
		v.asking = false
		if err == nil {
			v.report = report
			v.draw()
		}
		if v.stale {
			v.fetch()
		}
	})
}

func (v *View) draw() {
	k, r := v.k, v.report
	if r.Compensated {
		v.total.Set("All in line, at "+k.State.FramesAndMs(r.Total), widgets.Text)
	} else {
		v.total.Set("Compensation is off", widgets.Accent)
	}
	v.compensate.SetOn(!r.Compensated)
	v.drawRoundTrip()
	v.nodes = nil
	for _, c := range k.State.Session.Channels {
		v.nodes = append(v.nodes, c.Nodes...)
	}
	v.paths.Refresh()
	v.overrides.Refresh()
}

// drawRoundTrip takes the header's figure apart.
func (v *View) drawRoundTrip() {
	state := v.k.State
	live := control.Latency{Total: state.LiveLatency, Budget: state.Device.Budget}
	text := fmt.Sprintf("From input to output: %s (%s)", state.FramesAndMs(state.RoundTrip()), live.Budget.Basis())
	if state.LiveLatency != state.Latency {
		others := state.Latency + live.Budget.Latency().RoundTrip()
		text += " on a live channel, and " + state.Ms(others) + " on any other"
	}
	v.trip.SetText(text)
	var pieces []piece
	for i, part := range live.Parts() {
		pieces = append(pieces, piece{part.Type, part.Frames, budgetColors[i]})
		v.parts[i].SetText(fmt.Sprintf("%s %d (%s)", part.Type, part.Frames, state.Ms(part.Frames)))
	}
	v.budget.show(pieces, state.RoundTrip())
	if v.advice.Text != state.Advice {
		v.advice.SetText(state.Advice)
		v.Redraw()
	}
}

func (v *View) showPath(i int, o fyne.CanvasObject) {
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
	row.figures[0].SetText(fmt.Sprint(p.Nodes))
	row.figures[1].SetText(fmt.Sprint(p.Delay))
	row.figures[2].Set(fmt.Sprint(p.Total), color)
	row.figures[3].Set(v.k.State.Ms(p.Total), color)
}

func (v *View) showOverride(i int, o fyne.CanvasObject) {
	row, ok := o.(*overrideRow)
	if !ok {
		return
	}
	n := v.nodes[i]
	if row.node != n.ID {
		row.node = n.ID
		row.figure = v.k.LatencyButton(n.ID)
		widgets.Replace(row.buttons, row.figure, v.k.MeasureButton(n.ID, model.TypeOf(n)))
	}
	row.name.SetText(v.k.State.NodeName(n.ID))
	v.k.ShowLatency(row.figure, n)
}
