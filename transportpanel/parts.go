package transportpanel

import (
	"bytes"
	"fmt"
	"math"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"

	"tutti/internal/widgets"
	"tutti/nodes"
)

// hostIcon is the way back to the host.
type hostIcon struct {
	widgets.Base
	button *widgets.Button
	image  *canvas.Image
	shown  *nodes.Host
}

func newHostIcon(p *Panel) *hostIcon {
	h := &hostIcon{image: &canvas.Image{FillMode: canvas.ImageFillContain}}
	h.button = widgets.NewButton("", nil, "Switch to the host", func() {
		if p.OnHost != nil {
			p.OnHost()
		}
	})
	h.Init(h, fyne.Size{}, func(size fyne.Size) {
		widgets.Place(h.button, 0, 0, size.Width, size.Height)
		widgets.Place(h.image, 3, 3, size.Width-6, size.Height-6)
	}, h.button, h.image)
	h.Hide()
	return h
}

func (h *hostIcon) show(host *nodes.Host) {
	widgets.Reveal(h, host != nil)
	if host == nil || host == h.shown {
		return
	}
	name := host.Name + ".svg"
	if bytes.HasPrefix(host.Icon, []byte("\x89PNG")) {
		name = host.Name + ".png"
	}
	h.shown = host
	if host.Icon == nil {
		h.image.Resource = nil
		h.button.SetText("Host")
	} else {
		h.image.Resource = fyne.NewStaticResource(name, host.Icon)
		h.button.SetText("")
	}
	h.image.Refresh()
}

const sourceWidth = 88

// sourceButton says what leads, over a bar that fills with its phase.
type sourceButton struct {
	widgets.Base
	button *widgets.Button
	phase  *canvas.Rectangle
	// share is how much of the bar is filled, from 0 to 1.
	share float32
}

func newSourceButton(p *Panel) *sourceButton {
	s := &sourceButton{phase: widgets.Box(widgets.Ink, 1)}
	s.button = widgets.NewButton("", nil, "What leads the transport: Tutti itself, Ableton Link or MIDI clock", func() {
		if p.OnSource != nil {
			p.OnSource(s)
		}
	})
	s.button.Lit = widgets.Blue
	s.Init(s, fyne.Size{}, func(size fyne.Size) {
		widgets.Place(s.button, 0, 0, size.Width, size.Height)
		widgets.Place(s.phase, 6, size.Height-8, (size.Width-12)*s.share, 3)
	}, s.button, s.phase)
	s.Hide()
	return s
}

func sourceText(state State) string {
	switch {
	case state.Source == Internal:
		return "Sync off"
	case state.Source == MIDIClock:
		return "MIDI clock"
	case state.Source != Link:
		return ""
	case state.Peers < 1:
		return "Link: alone"
	case state.Peers == 1:
		return "Link: 1 peer"
	default:
		return fmt.Sprintf("Link: %d peers", state.Peers)
	}
}

func (s *sourceButton) show(state State) {
	widgets.Reveal(s, state.Source != NoSource)
	s.button.SetText(sourceText(state))
	s.button.SetOn(state.Source != Internal)
	// The bar moves by whole pulses, since each move has the window drawn again.
	pulses := float64(state.Sync.Metre.Count)
	share := float32(math.Floor(state.Phase*pulses+1) / pulses)
	if state.Source == Internal || state.Peers == 0 && !state.Sync.Playing {
		share = 0
	}
	share = min(share, 1)
	if share != s.share {
		s.share = share
		s.Redraw()
	}
}
