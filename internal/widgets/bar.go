package widgets

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"

	"tutti/nodes"
)

// Bar is a flat slider with its name and value written in it.
type Bar struct {
	Dial
	well, level  *canvas.Rectangle
	name, figure *Label
}

// NewBar returns a bar that takes a drag of the given length from end to end.
func NewBar(p nodes.Param, length float32) *Bar {
	b := &Bar{well: Box(Well, 4), level: Box(Well, 4), name: NewLabel(p.Label, 11, Dim), figure: NewLabel("", 11, Text).Right()}
	b.init(b, p, func(d fyne.Delta) float32 { return (d.DX - d.DY) / length })
	b.Init(b, fyne.NewSize(60, 20), b.arrange, b.well, b.level, b.name, b.figure)
	return b
}

// SetLook names and colours the bar.
func (b *Bar) SetLook(name string, color Color) {
	b.name.Set(name, Text)
	Fill(b.level, Tint(color, 0.32))
}

func (b *Bar) arrange(size fyne.Size) {
	from, to := b.span()
	b.figure.SetText(b.text())
	figure := b.figure.Width()
	Place(b.well, 0, 0, size.Width, size.Height)
	Place(b.level, from*size.Width, 0, (to-from)*size.Width, size.Height)
	Place(b.name, 6, 0, size.Width-figure-16, size.Height)
	Place(b.figure, size.Width-figure-6, 0, figure, size.Height)
}

// Tapped types a value.
func (b *Bar) Tapped(*fyne.PointEvent) { b.Type() }
