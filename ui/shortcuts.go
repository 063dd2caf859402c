package ui

import (
	"runtime"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/dialog"

	"tutti/internal/widgets"
)

// shortcuts are two columns of what to press and what it does. A heading does nothing.
var shortcuts = [2][][2]string{{
	{"Transport"}, {"Space", "Play or pause"}, {"R", "Record"}, {"Home", "Rewind"}, {"T", "Tap the tempo"},
	{"Views"}, {"L", "Latency"}, {"B", "Keyboard"}, {"A to L, W to P", "Play it, while it shows"}, {"Z, X", "Shift its octave"}, {"F1", "This list"},
}, {
	{"Session"}, {"Ctrl+Z, Ctrl+Y", "Undo, redo"}, {"Ctrl+N, Ctrl+O", "New, open"}, {"Ctrl+S", "Save; with Shift, save as"}, {"Ctrl+E, Ctrl+Q", "Export audio, quit"},
	{"Knobs and faders"}, {"Drag, scroll", "Move it"}, {"With Shift", "In fine steps"}, {"Double click", "Reset it"}, {"Click the figure", "Type a value"},
	{"Right click", "MIDI learn, buttons too"},
}}

func (w *window) showShortcuts() {
	const line, keys, column = 28, 130, 320
	var labels []fyne.CanvasObject
	for x, rows := range shortcuts {
		for y, row := range rows {
			if runtime.GOOS == "darwin" {
				row[0] = strings.ReplaceAll(row[0], "Ctrl", "Cmd")
			}
			key, does := widgets.NewLabel(row[0], 13, widgets.Text).Bold(), widgets.NewLabel(row[1], 13, widgets.Dim)
			if row[1] == "" {
				key.Set(row[0], widgets.Accent)
			}
			widgets.Place(key, float32(x*column+margin), float32(y*line), keys, line)
			widgets.Place(does, float32(x*column+margin+keys), float32(y*line), column-keys-margin, line)
			labels = append(labels, key, does)
		}
	}
	size := fyne.NewSize(2*column, float32(line*len(shortcuts[0])))
	dialog.ShowCustom("Shortcuts", "Close", widgets.Group(size, func(fyne.Size) {}, labels...), w)
}
