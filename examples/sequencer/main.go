// Sequencer is a node app with a window: sixteen steps that follow the host's
// transport, or their own when there is no host.
package main

import (
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"tutti/nodeapp/window"
	"tutti/nodes"
)

func main() { window.Main(&sequencerType, build) }

func build(c *window.Controls) fyne.CanvasObject {
	var pads [rows][nodes.StepCount]*widget.Button
	grid := container.NewGridWithColumns(nodes.StepCount)
	for i := range pads {
		for step := range pads[i] {
			pads[i][step] = widget.NewButton("", func() {
				pattern := []byte(c.Values()[i].Text)
				// A click turns a rest into a hit, a hit into an accent, and an accent into a rest.
				pattern[step] = "xX."[strings.IndexByte(".xX", pattern[step])]
				c.Set(i, nodes.Value{Text: string(pattern)})
			})
			grid.Add(pads[i][step])
		}
	}
	c.OnFrame = func() {
		playing := -1
		if s := c.Sync(); s.Playing && s.Beat >= 0 {
			playing = int(s.Beat/sixteenth) % nodes.StepCount
		}
		for i := range pads {
			for step, pad := range pads[i] {
				light(pad, c.Values()[i].Text[step], step == playing)
			}
		}
	}
	return container.NewBorder(nil, nil, nil, container.NewVBox(c.Control(root), c.Control(decay)), grid)
}

func light(pad *widget.Button, hit byte, playing bool) {
	look, text := widget.MediumImportance, ""
	switch {
	case hit != '.' && playing:
		look = widget.SuccessImportance
	case hit != '.':
		look = widget.HighImportance
	case playing:
		look = widget.LowImportance
	}
	if hit == 'X' {
		text = ">"
	}
	if pad.Importance != look || pad.Text != text {
		pad.Importance, pad.Text = look, text
		pad.Refresh()
	}
}
