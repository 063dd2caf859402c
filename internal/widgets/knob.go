package widgets

import (
	"math"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"

	"tutti/internal/dsp/taper"
	"tutti/nodes"
)

// Knob is a rotary control, with its name above and its value below.
type Knob struct {
	Dial
	name, figure *Label
	track, arc   *canvas.Arc
	cap          *canvas.Circle
	pointer      *canvas.Line
}

// A knob turns this many degrees either way from straight up.
const knobSwing = 135

// NewKnob returns a knob in a colour.
func NewKnob(p nodes.Param, color Color) *Knob {
	k := &Knob{
		name:    NewLabel(p.Label, 11, Dim).Centred(),
		figure:  NewLabel("", 11, Text).Centred(),
		track:   canvas.NewArc(-knobSwing, knobSwing, 0.8, Tint(Well, 1)),
		arc:     canvas.NewArc(0, 0, 0.8, Tint(color, 1)),
		cap:     canvas.NewCircle(Tint(Edge, 1)),
		pointer: &canvas.Line{StrokeColor: Tint(Text, 1), StrokeWidth: 2},
	}
	k.init(k, p, func(d fyne.Delta) float32 { return (d.DX - d.DY) / 180 })
	k.Init(k, fyne.NewSize(64, 76), k.arrange, k.name, k.track, k.arc, k.cap, k.pointer, k.figure)
	return k
}

func (k *Knob) arrange(size fyne.Size) {
	const line = 17
	side := min(size.Width-14, size.Height-2*line)
	centre := fyne.NewPos(size.Width/2, size.Height/2+2)
	Place(k.name, 0, 0, size.Width, line)
	Place(k.figure, 0, size.Height-line, size.Width, line)
	k.figure.SetText(k.text())

	from, to := k.span()
	k.arc.StartAngle, k.arc.EndAngle = (2*from-1)*knobSwing, (2*to-1)*knobSwing
	Place(k.track, centre.X-side/2, centre.Y-side/2, side, side)
	Place(k.arc, centre.X-side/2, centre.Y-side/2, side, side)
	Reveal(k.arc, to > from)
	k.arc.Refresh()
	Place(k.cap, centre.X-side*0.32, centre.Y-side*0.32, side*0.64, side*0.64)

	sin, cos := math.Sincos((2*taper.Travel(k.Param, k.value) - 1) * knobSwing * math.Pi / 180)
	along := func(radius float32) fyne.Position { return centre.AddXY(radius*float32(sin), -radius*float32(cos)) }
	k.pointer.Position1, k.pointer.Position2 = along(side*0.1), along(side*0.3)
	k.pointer.Refresh()
}

// Tapped types a value, if it is the figure that was clicked.
func (k *Knob) Tapped(e *fyne.PointEvent) {
	if e.Position.Y >= k.figure.Position().Y {
		k.Type()
	}
}
