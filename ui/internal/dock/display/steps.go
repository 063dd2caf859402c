package display

import (
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/driver/desktop"

	"tutti/engine/session"
	"tutti/internal/widgets"
	"tutti/nodes"
	"tutti/ui/internal/kit"
)

// stepNames is the width of the column of the drums' names.
const stepNames = 66

// stepGrid is a drum machine's patterns.
type stepGrid struct {
	widgets.Base
	widgets.Hinted
	k     *kit.Kit
	node  session.ID
	color widgets.Color
	rows  []*stepRow
	head  *canvas.Rectangle
	// playing is the step under the play head, or -1.
	playing int
}

type stepRow struct {
	// index and key name the row's parameter.
	index   int
	key     string
	pattern string
	name    *widgets.Label
	pads    [nodes.StepCount]*canvas.Rectangle
}

func newStepGrid(k *kit.Kit, node session.ID, t *nodes.Type, color widgets.Color) *stepGrid {
	g := &stepGrid{k: k, node: node, color: color, head: &canvas.Rectangle{FillColor: widgets.Tint(widgets.Text, 0.22), CornerRadius: 3}, playing: -1}
	g.Hint = "Click a step for a hit, again for an accent, and again to clear it. A right click clears it at once."
	var parts []fyne.CanvasObject
	for i, p := range t.Params {
		if p.Kind != nodes.Steps {
			continue
		}
		row := &stepRow{index: i, key: p.Key, pattern: p.Default.Text, name: widgets.NewLabel(p.Label, 11, widgets.Dim)}
		g.rows = append(g.rows, row)
		parts = append(parts, row.name)
		for step := range row.pads {
			row.pads[step] = widgets.Box(widgets.Well, 3)
			parts = append(parts, row.pads[step])
		}
	}
	g.Init(g, fyne.NewSize(480, 0), g.arrange, append(parts, g.head)...)
	return g
}

func (g *stepGrid) pitch() fyne.Size {
	return fyne.NewSize((g.Size().Width-stepNames)/nodes.StepCount, g.Size().Height/float32(len(g.rows)))
}

func (g *stepGrid) arrange(size fyne.Size) {
	pitch := g.pitch()
	for r, row := range g.rows {
		y := float32(r) * pitch.Height
		widgets.Place(row.name, 0, y, stepNames, pitch.Height-2)
		for step, pad := range row.pads {
			fill := widgets.Tint([...]widgets.Color{widgets.Raised, widgets.Well}[step/4%2], 1)
			if row.pattern[step] != '.' {
				fill = widgets.Tint(g.color, map[byte]float32{'x': 0.5, 'X': 1}[row.pattern[step]])
			}
			widgets.Fill(pad, fill)
			widgets.Place(pad, stepNames+float32(step)*pitch.Width, y, pitch.Width-3, pitch.Height-3)
		}
	}
	widgets.Reveal(g.head, g.playing >= 0)
	widgets.Place(g.head, stepNames+float32(g.playing)*pitch.Width-1, -1, pitch.Width-1, size.Height-1)
}

func (g *stepGrid) ShowValues(v nodes.Values) {
	for _, row := range g.rows {
		row.pattern = v[row.index].Text
	}
	g.Redraw()
}

func (g *stepGrid) ShowReading(step float32) {
	if int(step) != g.playing {
		g.playing = int(step)
		g.Redraw()
	}
}

func (g *stepGrid) MouseDown(e *desktop.MouseEvent) {
	if e.Position.X < stepNames {
		return
	}
	step := min(int((e.Position.X-stepNames)/g.pitch().Width), nodes.StepCount-1)
	row := g.rows[min(int(e.Position.Y/g.pitch().Height), len(g.rows)-1)]
	const cycle = ".xX." // A click goes from a rest to a hit, to an accent, and back.
	next := "."
	if e.Button == desktop.MouseButtonPrimary {
		next = string(cycle[strings.IndexByte(cycle, row.pattern[step])+1])
	}
	row.pattern = row.pattern[:step] + next + row.pattern[step+1:]
	g.k.Do("set", g.node, row.key, row.pattern)
}

func (g *stepGrid) MouseUp(*desktop.MouseEvent) {}
