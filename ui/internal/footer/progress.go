package footer

import (
	"fmt"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"

	"tutti/engine/control"
	"tutti/internal/widgets"
)

const progressWidth = 220

// progress is a bar that counts the nodes that have loaded. It is hidden while none
// is loading.
type progress struct {
	widgets.Base
	well, filled *canvas.Rectangle
	label        *widgets.Label
	// share is how much of the bar is filled, from 0 to 1.
	share float32
}

func newProgress() *progress {
	p := &progress{
		well:   widgets.Box(widgets.Raised, 4),
		filled: &canvas.Rectangle{FillColor: widgets.Tint(widgets.Yellow, 0.35), CornerRadius: 4},
		label:  widgets.NewLabel("", 12, widgets.Text).Centred(),
	}
	p.Init(p, fyne.Size{}, p.arrange, p.well, p.filled, p.label)
	p.Hide()
	return p
}

func (p *progress) arrange(size fyne.Size) {
	widgets.Place(p.well, 0, 2, size.Width, size.Height-4)
	widgets.Place(p.filled, 0, 2, size.Width*p.share, size.Height-4)
	widgets.Place(p.label, 0, 0, size.Width, size.Height)
}

func (p *progress) show(loading control.Progress) {
	busy := loading.Done < loading.Total
	widgets.Reveal(p, busy)
	if !busy {
		return
	}
	p.share = float32(loading.Done) / float32(loading.Total)
	if loading.Total == 1 {
		p.label.SetText("Loading a node")
	} else {
		p.label.SetText(fmt.Sprintf("Loading: %d of %d nodes ready", loading.Done, loading.Total))
	}
	p.Redraw()
}
