package ui

import (
	"fmt"
	"math"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"

	"tutti/internal/media/midi"
	"tutti/internal/widgets"
	"tutti/nodes"
)

const inTune = 3 // cents

// pitch is a tuner's face, large enough to read standing up.
type pitch struct {
	widgets.Base
	note, figure *widgets.Label
	needle       *canvas.Rectangle
	cents        float64
}

func newPitch() *pitch {
	p := &pitch{note: widgets.NewLabel("", 60, widgets.Text).Bold().Centred(), figure: widgets.NewLabel("", 13, widgets.Dim).Centred(), needle: widgets.Box(widgets.Green, 3)}
	parts := []fyne.CanvasObject{widgets.Box(widgets.Well, 4)}
	for i := range 11 {
		parts = append(parts, widgets.Box(map[bool]widgets.Color{true: widgets.Text, false: widgets.Faint}[i == 5], 0))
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
	}, append(parts[:len(parts):len(parts)], p.note, p.figure, p.needle)...)
	p.pulse(0)
	return p
}

func (p *pitch) show(nodes.Values) {}

func (p *pitch) pulse(reading float32) {
	key := math.Round(float64(reading))
	if widgets.Reveal(p.needle, key > 0); !(key > 0) {
		p.note.Set("–", widgets.Faint)
		p.figure.SetText("Play a note")
		return
	}
	p.cents = math.Round(100*(float64(reading)-key)) + 0
	color := map[bool]widgets.Color{true: widgets.Green, false: widgets.Yellow}[math.Abs(p.cents) <= inTune]
	p.note.Set(midi.NoteName(int(key)), color)
	p.figure.SetText(fmt.Sprintf("%+d cents", int(p.cents)))
	widgets.Fill(p.needle, widgets.Tint(color, 1))
	p.Redraw()
}
