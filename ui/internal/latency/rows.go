package latency

import (
	"fyne.io/fyne/v2"

	"tutti/engine/session"
	"tutti/internal/widgets"
	"tutti/nodes"
	"tutti/ui/internal/kit"
)

// piece is a stretch of latency in a stack.
type piece struct {
	name   string
	frames nodes.Frames
	color  widgets.Color
}

// stack is a bar of pieces, end to end.
type stack struct {
	widgets.Base
	pieces []piece
	// full is the latency that would fill the bar's width.
	full  nodes.Frames
	drawn *fyne.Container
}

func newStack() *stack {
	s := &stack{drawn: widgets.Loose()}
	s.Init(s, fyne.Size{}, s.arrange, s.drawn)
	return s
}

func (s *stack) show(pieces []piece, full nodes.Frames) {
	s.pieces, s.full = pieces, full
	s.Redraw()
}

func (s *stack) arrange(size fyne.Size) {
	parts := []fyne.CanvasObject{widgets.Box(widgets.Well, 4)}
	widgets.Place(parts[0], 0, 0, size.Width, size.Height)
	x := float32(0)
	for _, p := range s.pieces {
		if p.frames == 0 {
			continue
		}
		width := size.Width * float32(p.frames) / float32(max(s.full, 1))
		box, name := widgets.Box(p.color, 3), widgets.NewLabel(p.name, 11, widgets.Ink).Centred()
		widgets.Place(box, x, 0, max(width-1, 2), size.Height)
		widgets.Place(name, x, 0, width, size.Height)
		parts = append(parts, box)
		if name.Width() < width-4 {
			parts = append(parts, name)
		}
		x += width
	}
	widgets.Place(s.drawn, 0, 0, size.Width, size.Height)
	widgets.Replace(s.drawn, parts...)
}

// pathRow is one path: its name, its bar and its figures.
type pathRow struct {
	widgets.Base
	name *widgets.Label
	bar  *stack
	// figures are the nodes' latency, the added delay, and their sum in frames and in ms.
	figures [4]*widgets.Label
}

func newPathRow() *pathRow {
	r := &pathRow{name: widgets.NewLabel("", 12, widgets.Text), bar: newStack()}
	parts := []fyne.CanvasObject{r.name, r.bar}
	for i := range r.figures {
		r.figures[i] = widgets.NewLabel("", 12, widgets.Dim).Right()
		parts = append(parts, r.figures[i])
	}
	r.Init(r, fyne.NewSize(0, 34), func(size fyne.Size) {
		row := widgets.Row{Y: size.Height/2 - 11, Height: 22, Gap: kit.Margin}
		row.Next(r.name, size.Width*0.29)
		widgets.Place(r.bar, row.X, row.Y, size.Width-row.X-262, row.Height)
		row.X = size.Width - 10
		row.Back(r.figures[3], 66)
		for i := 2; i >= 0; i-- {
			row.Back(r.figures[i], 52)
		}
	}, parts...)
	return r
}

// heading makes the row name the columns.
func (r *pathRow) heading() {
	r.name.Set("Every path, in frames", widgets.Dim)
	r.bar.Hide()
	r.figures[0].Set("Nodes", widgets.Accent)
	r.figures[1].Set("Delay", widgets.Blue)
	r.figures[2].SetText("Total")
}

// overrideRow is one node, with its latency and a way to measure it.
type overrideRow struct {
	widgets.Base
	node    session.ID
	name    *widgets.Label
	figure  *widgets.Button
	buttons *fyne.Container
}

func newOverrideRow() *overrideRow {
	r := &overrideRow{name: widgets.NewLabel("", 12, widgets.Text)}
	r.buttons = widgets.Group(fyne.Size{}, func(size fyne.Size) {
		row := widgets.Row{Height: size.Height, Gap: 4}
		for i, b := range r.buttons.Objects {
			row.Next(b, []float32{size.Width - 78, 74}[i])
		}
	})
	r.Init(r, fyne.NewSize(0, 54), func(size fyne.Size) {
		widgets.Place(r.name, 0, 2, size.Width, 20)
		widgets.Place(r.buttons, 0, 24, size.Width-10, 24)
	}, r.name, r.buttons)
	return r
}
