package dialogs

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"tutti/engine/control"
	"tutti/nodes"
	"tutti/ui/internal/kit"
	"tutti/ui/internal/model"
)

// checkList is the part of the audio settings that says how fit the computer is, and what would help.
type checkList struct {
	k    *kit.Kit
	text *widget.RichText
	// asked is what the latest question was about, so that a moving fader asks no other.
	asked struct {
		device control.Device
		graph  nodes.Frames
	}
	serial int // of the latest question; an older answer may come after it
}

func newCheckList(k *kit.Kit) (*checkList, fyne.CanvasObject) {
	c := &checkList{k: k, text: widget.NewRichText()}
	c.text.Wrapping = fyne.TextWrapWord
	heading := widget.NewLabelWithStyle("Ready to play live?", fyne.TextAlignLeading, fyne.TextStyle{Bold: true})
	top := container.NewBorder(nil, nil, nil, widget.NewButton("Check again", c.ask), heading)
	return c, container.NewBorder(top, nil, nil, nil, container.NewVScroll(c.text))
}

func (c *checkList) follow(state model.State) {
	if state.Device == c.asked.device && state.LiveLatency == c.asked.graph {
		return
	}
	c.asked.device, c.asked.graph = state.Device, state.LiveLatency
	c.ask()
}

func (c *checkList) ask() {
	c.serial++
	serial := c.serial
	model.Ask(c.k.Model, model.Command("doctor", 0), func(checks []control.Check, err error) {
		if err != nil {
			checks = []control.Check{{Name: "The engine", Found: err.Error(), Remedy: "Check again."}}
		}
		if serial == c.serial {
			c.show(checks)
		}
	})
}

func (c *checkList) show(checks []control.Check) {
	c.text.Segments = nil
	add := func(text string, style widget.RichTextStyle) {
		c.text.Segments = append(c.text.Segments, &widget.TextSegment{Text: text, Style: style})
	}
	for _, check := range checks {
		name := widget.RichTextStyleStrong
		name.ColorName = theme.ColorNameSuccess
		found := check.Found + "."
		if check.Remedy != "" {
			name.ColorName = theme.ColorNameWarning
			found += " " + check.Remedy
		}
		add(check.Name+": ", name)
		add(found, widget.RichTextStyleParagraph)
	}
	c.text.Refresh()
}
