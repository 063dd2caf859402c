package widgets

import (
	"strconv"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"

	"tutti/internal/dsp/taper"
	"tutti/nodes"
)

// Fader is an upright level control with a scale in decibels. A click never
// moves it: on a stage, a level must not jump.
type Fader struct {
	Dial
	slot, grip, line *canvas.Rectangle
	figure           *Label
	marks            [len(faderMarks)]*Label
	ticks            [len(faderMarks)]*canvas.Rectangle
}

var faderMarks = [...]int{12, 6, 0, -6, -12, -24, -36, -48}

// The room above and below the travel, which a [Meter] beside it shares.
const (
	faderTop    = 30
	faderBottom = 10
)

// heightOf returns where a level lies on a fader or meter of a height.
func heightOf(db float64, height float32) float32 {
	return faderTop + (height-faderTop-faderBottom)*float32(1-taper.OnFader(db))
}

// NewFader returns a fader.
func NewFader(p nodes.Param) *Fader {
	f := &Fader{slot: Box(Well, 2), grip: Box(Faint, 3), line: Box(Text, 1), figure: NewLabel("", 12, Text).Centred()}
	f.init(f, p, func(d fyne.Delta) float32 { return -d.DY / max(1, f.Size().Height-faderTop-faderBottom) })
	parts := []fyne.CanvasObject{f.figure}
	for i, db := range faderMarks {
		color, text := Edge, strconv.Itoa(db)
		if db == 0 {
			color = Dim
		} else if db > 0 {
			text = "+" + text
		}
		f.marks[i] = NewLabel(text, 9, Dim).Right()
		f.ticks[i] = Box(color, 0)
		parts = append(parts, f.marks[i], f.ticks[i])
	}
	f.Init(f, fyne.NewSize(70, 120), f.arrange, append(parts, f.slot, f.grip, f.line)...)
	return f
}

// SetColor colours the line on the grip.
func (f *Fader) SetColor(color Color) { Fill(f.line, Tint(color, 1)) }

func (f *Fader) arrange(size fyne.Size) {
	const scale = 24
	centre := scale + (size.Width-scale)/2
	f.figure.SetText(f.text())
	Place(f.figure, scale-8, 0, size.Width-scale+16, 18)
	for i, db := range faderMarks {
		y := heightOf(float64(db), size.Height)
		Place(f.marks[i], 0, y-7, scale-3, 14)
		Place(f.ticks[i], centre-19, y-0.5, 38, 1)
		Reveal(f.marks[i], markFits(db, size.Height))
	}
	y := heightOf(f.value, size.Height)
	Place(f.slot, centre-3, faderTop, 6, size.Height-faderTop-faderBottom)
	Place(f.grip, centre-16, y-9, 32, 18)
	Place(f.line, centre-13, y-1.5, 26, 3)
}

// markFits reports whether a fader of a height has room for the figure of a mark.
func markFits(db int, height float32) bool {
	switch db {
	case 6:
		return height > 200
	case -6, -36:
		return height > 140
	default:
		return true
	}
}

// Tapped types a value, if it is the figure that was clicked.
func (f *Fader) Tapped(e *fyne.PointEvent) {
	if e.Position.Y < f.figure.Size().Height {
		f.Type()
	}
}
