package display

import (
	"fmt"
	"math"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"

	"tutti/internal/media/midi"
	"tutti/internal/widgets"
	"tutti/nodes"
)

// inTune is how many cents off a note may be and still show green.
const inTune = 3

// pitch is a tuner's face, large enough to read standing up.
type pitch struct {
	widgets.Base
	note, figure *widgets.Label
	needle       *canvas.Rectangle
	cents        float64
}

func newPitch() *pitch {
	p := &pitch{
		note:   widgets.NewLabel("", 60, widgets.Text).Bold().Centred(),
		figure: widgets.NewLabel("", 13, widgets.Dim).Centred(),
		needle: widgets.Box(widgets.Green, 3),
	}
	parts := []fyne.CanvasObject{widgets.Box(widgets.Well, 4)}
	for i := range 11 {
		color := widgets.Faint
		if i == 5 { // The middle tick marks the note itself.
			color = widgets.Text
		}
		parts = append(parts, widgets.Box(color, 0))
	}
	p.Init(p, fyne.NewSize(400, 0), func(size fyne.Size) {
		at := func(cents float64) float32 { return size.Width * float32(0.5+cents/110) }
		widgets.Place(parts[0], 0, 0, size.Width, size.Height)
		for i, tick := range parts[1:] {
			widgets.Place(tick, at(float64(10*i-50))-1, size.Height-52, 2, 30)
		}
		widgets.Place(p.note, 0, 4, size.Width, 84)
		widgets.Place(p.figure, 0, 88, size.Width, 20)
		widgets.Place(p.needle, at(p.cents)-4, size.Height-64, 8, 54)
	}, append(slices.Clone(parts), p.note, p.figure, p.needle)...)
	p.ShowReading(0)
	return p
}

func (p *pitch) ShowValues(nodes.Values) {}

func (p *pitch) ShowReading(reading float32) {
	key := math.Round(float64(reading))
	heard := key > 0 // This is false for NaN too.
	widgets.Reveal(p.needle, heard)
	if !heard {
		p.note.Set("–", widgets.Faint)
		p.figure.SetText("Play a note")
		return
	}
	p.cents = math.Round(100 * (float64(reading) - key))
	color := widgets.Yellow
	if math.Abs(p.cents) <= inTune {
		color = widgets.Green
	}
	p.note.Set(midi.NoteName(int(key)), color)
	p.figure.SetText(fmt.Sprintf("%+d cents", int(p.cents)))
	widgets.Fill(p.needle, widgets.Tint(color, 1))
	p.Redraw()
}
