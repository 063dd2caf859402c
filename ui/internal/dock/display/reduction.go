package display

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"

	"tutti/internal/widgets"
	"tutti/nodes"
)

const (
	reductionRange  = 30  // dB
	reductionPulses = 120 // four seconds
)

// reduction draws gain reduction hanging from the top, the newest at the right.
type reduction struct {
	widgets.Base
	past   [reductionPulses]float32
	bars   [reductionPulses]*canvas.Rectangle
	figure *widgets.Label
	// count is how many readings have come. The figure changes with every eighth.
	count int
}

func newReduction(color widgets.Color) *reduction {
	r := &reduction{figure: widgets.NewLabel("", 12, widgets.Text).Right()}
	well := widgets.Box(widgets.Well, 4)
	parts := []fyne.CanvasObject{well}
	var lines []*canvas.Rectangle
	var marks []*widgets.Label
	for db := 6; db < reductionRange; db += 6 {
		line := widgets.Box(widgets.Raised, 0)
		mark := widgets.NewLabel(strconv.Itoa(-db), 9, widgets.Dim)
		lines = append(lines, line)
		marks = append(marks, mark)
		parts = append(parts, line, mark)
	}
	for i := range r.bars {
		r.bars[i] = widgets.Box(color, 0)
		parts = append(parts, r.bars[i])
	}
	r.Init(r, fyne.NewSize(300, 0), func(size fyne.Size) {
		widgets.Place(well, 0, 0, size.Width, size.Height)
		for i := range lines {
			y := size.Height * float32(6*(i+1)) / reductionRange
			widgets.Place(lines[i], 26, y, size.Width-26, 1)
			widgets.Place(marks[i], 5, y-7, 20, 14)
		}
		widgets.Place(r.figure, 0, size.Height-24, size.Width-8, 20)
		r.draw()
	}, append(parts, r.figure)...)
	return r
}

func (r *reduction) draw() {
	whole := func(x float32) float32 { return float32(math.Round(float64(x))) }
	edge := func(i int) float32 { return whole(26 + (r.Size().Width-30)*float32(i)/reductionPulses) }
	for i, db := range r.past {
		widgets.Place(r.bars[i], edge(i), 0, edge(i+1)-edge(i), whole(r.Size().Height*min(db/reductionRange, 1)))
	}
}

func (r *reduction) ShowValues(nodes.Values) {}

func (r *reduction) ShowReading(db float32) {
	copy(r.past[:], r.past[1:])
	r.past[reductionPulses-1] = db
	if r.count%8 == 0 {
		r.figure.SetText(fmt.Sprintf("Gain reduction %.1f dB", max(0, slices.Max(r.past[reductionPulses-8:]))))
	}
	r.count++
	r.draw()
}
