package widgets

import (
	"sort"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
)

// Label is one line of text, centred in its height. What does not fit ends in
// an ellipsis, so a label never changes a layout.
type Label struct {
	Base
	text  string
	color Color
	shown *canvas.Text
}

// NewLabel returns a label that starts at the left.
func NewLabel(text string, size float32, color Color) *Label {
	l := &Label{text: text, color: color, shown: &canvas.Text{TextSize: size}}
	l.Init(l, fyne.NewSize(0, size+6), l.arrange, l.shown)
	return l
}

// Bold makes a new label bold.
func (l *Label) Bold() *Label {
	l.shown.TextStyle.Bold = true
	return l
}

// Centred centres a new label.
func (l *Label) Centred() *Label {
	l.shown.Alignment = fyne.TextAlignCenter
	return l
}

// Right aligns a new label to the right.
func (l *Label) Right() *Label {
	l.shown.Alignment = fyne.TextAlignTrailing
	return l
}

// Text returns the whole text.
func (l *Label) Text() string { return l.text }

// SetText changes the text.
func (l *Label) SetText(text string) { l.Set(text, l.color) }

// Set changes the text and its colour.
func (l *Label) Set(text string, color Color) {
	if text != l.text || color != l.color {
		l.text, l.color = text, color
		l.Redraw()
	}
}

// Width returns the room that the whole text needs.
func (l *Label) Width() float32 { return l.measure(l.text) }

func (l *Label) measure(text string) float32 {
	return fyne.MeasureText(text, l.shown.TextSize, l.shown.TextStyle).Width
}

func (l *Label) arrange(size fyne.Size) {
	text := strings.Join(strings.Fields(l.text), " ")
	if size.Width <= 0 {
		text = ""
	} else if l.measure(text) > size.Width+0.5 {
		runes := []rune(text)
		fit := sort.Search(len(runes), func(n int) bool { return l.measure(string(runes[:n+1])+"…") > size.Width })
		text = string(runes[:fit]) + "…"
	}
	if color := Tint(l.color, 1); text != l.shown.Text || color != l.shown.Color {
		l.shown.Text, l.shown.Color = text, color
		l.shown.Refresh()
	}
	Place(l.shown, 0, 0, size.Width, size.Height)
}
