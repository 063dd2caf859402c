package dialogs

import (
	"runtime"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/dialog"

	"tutti/internal/widgets"
	"tutti/ui/internal/kit"
)

// Shortcut is a line in the list of shortcuts: keys and what they do, or a heading.
type Shortcut struct {
	Heading    string
	Keys, Does string
}

// Shortcuts opens a list of shortcuts, in columns side by side.
func Shortcuts(k *kit.Kit, columns ...[]Shortcut) {
	const (
		lineHeight  = 28
		keysWidth   = 130
		columnWidth = 320
	)
	var labels []fyne.CanvasObject
	lines := 0
	for column, shortcuts := range columns {
		lines = max(lines, len(shortcuts))
		for line, s := range shortcuts {
			if runtime.GOOS == "darwin" {
				s.Keys = strings.ReplaceAll(s.Keys, "Ctrl", "Cmd")
			}
			keys := widgets.NewLabel(s.Keys, 13, widgets.Text).Bold()
			if s.Heading != "" {
				keys.Set(s.Heading, widgets.Accent)
			}
			does := widgets.NewLabel(s.Does, 13, widgets.Dim)
			row := widgets.Row{X: float32(column*columnWidth + kit.Margin), Y: float32(line * lineHeight), Height: lineHeight}
			row.Next(keys, keysWidth)
			row.Next(does, columnWidth-keysWidth-kit.Margin)
			labels = append(labels, keys, does)
		}
	}
	size := fyne.NewSize(float32(len(columns)*columnWidth), float32(lines*lineHeight))
	dialog.ShowCustom("Shortcuts", "Close", widgets.Group(size, func(fyne.Size) {}, labels...), k.Window)
}
