// Package widgets is the parts that Tutti's windows are built from: setters in,
// OnX callbacks out, and every colour a theme name.
//
// None of them takes the keyboard's focus, so Space plays whatever was clicked
// last. Fyne redraws the whole window for any change, so a setter does nothing
// unless its value is new.
package widgets

import (
	"image/color"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"
)

// Color is the name of one of the theme's colours.
type Color = fyne.ThemeColorName

// The colours, by what they are for.
const (
	Panel  = theme.ColorNameHeaderBackground
	Well   = theme.ColorNameInputBackground
	Raised = theme.ColorNameButton
	Edge   = theme.ColorNameInputBorder
	Text   = theme.ColorNameForeground
	Dim    = theme.ColorNamePlaceHolder
	Faint  = theme.ColorNameDisabled
	Ink    = theme.ColorNameForegroundOnPrimary // text on a bright fill
	Accent = theme.ColorNamePrimary
	Green  = theme.ColorNameSuccess
	Yellow = theme.ColorNameWarning
	Red    = theme.ColorNameError
	Blue   = theme.ColorNameHyperlink
)

// Tint returns a colour at a share of its opacity.
func Tint(name Color, opacity float32) color.Color {
	c, _ := color.NRGBAModel.Convert(theme.Color(name)).(color.NRGBA)
	c.A = uint8(float32(c.A) * opacity)
	return c
}

// Base spares a widget its renderer: it has fixed parts, and one function that
// places and colours them.
type Base struct {
	widget.BaseWidget
	least   fyne.Size
	arrange func(fyne.Size)
	parts   []fyne.CanvasObject
}

// Init must be called by the widget's constructor.
func (b *Base) Init(self fyne.Widget, least fyne.Size, arrange func(fyne.Size), parts ...fyne.CanvasObject) {
	b.least = least
	b.arrange = arrange
	b.parts = parts
	b.ExtendBaseWidget(self)
}

// Redraw arranges the parts again. Unlike Refresh, it does not go on into them.
func (b *Base) Redraw() { b.arrange(b.Size()) }

// CreateRenderer is for Fyne.
func (b *Base) CreateRenderer() fyne.WidgetRenderer { return renderer{b} }

type renderer struct{ *Base }

func (r renderer) Layout(size fyne.Size)        { r.arrange(size) }
func (r renderer) MinSize() fyne.Size           { return r.least }
func (r renderer) Objects() []fyne.CanvasObject { return r.parts }
func (r renderer) Refresh()                     { r.Redraw() }
func (r renderer) Destroy()                     {}

// Group returns a container that is laid out by a function.
func Group(least fyne.Size, arrange func(fyne.Size), parts ...fyne.CanvasObject) *fyne.Container {
	return &fyne.Container{Layout: &Arranged{least, arrange}, Objects: parts}
}

// Arranged is the layout of a [Group].
type Arranged struct {
	Least   fyne.Size
	arrange func(fyne.Size)
}

// Layout is for Fyne.
func (a *Arranged) Layout(_ []fyne.CanvasObject, size fyne.Size) { a.arrange(size) }

// MinSize is for Fyne.
func (a *Arranged) MinSize([]fyne.CanvasObject) fyne.Size { return a.Least }

// Place moves and sizes an object.
func Place(o fyne.CanvasObject, x, y, width, height float32) {
	if at := fyne.NewPos(x, y); at != o.Position() {
		o.Move(at)
	}
	if size := fyne.NewSize(max(0, width), max(0, height)); size != o.Size() {
		o.Resize(size)
		if r, ok := o.(*canvas.Rectangle); ok {
			r.Refresh() // A new size alone does not repaint one.
		}
	}
}

// Row places objects side by side, and passes over those that are hidden.
type Row struct{ X, Y, Height, Gap float32 }

// Next places an object to the right of the last.
func (r *Row) Next(o fyne.CanvasObject, width float32) {
	if o.Visible() {
		Place(o, r.X, r.Y, width, r.Height)
		r.X += width + r.Gap
	}
}

// Back places an object to the left of the last.
func (r *Row) Back(o fyne.CanvasObject, width float32) {
	if o.Visible() {
		Place(o, r.X-width, r.Y, width, r.Height)
		r.X -= width + r.Gap
	}
}

// Reveal shows or hides an object.
func Reveal(o fyne.CanvasObject, shown bool) {
	if shown && !o.Visible() {
		o.Show()
	} else if !shown && o.Visible() {
		o.Hide()
	}
}

// Box returns a filled rectangle.
func Box(fill Color, radius float32) *canvas.Rectangle {
	return &canvas.Rectangle{FillColor: Tint(fill, 1), CornerRadius: radius}
}

// Fill recolours a rectangle.
func Fill(r *canvas.Rectangle, c color.Color) {
	if r.FillColor != c {
		r.FillColor = c
		r.Refresh()
	}
}

// ShowHint displays what the thing under the pointer does, since Fyne has no
// tooltips. A window replaces it.
var ShowHint = func(string) {}

// Hinted gives a widget a hint.
type Hinted struct{ Hint string }

// MouseIn is for Fyne.
func (h *Hinted) MouseIn(*desktop.MouseEvent) { ShowHint(h.Hint) }

// MouseMoved is for Fyne.
func (h *Hinted) MouseMoved(*desktop.MouseEvent) {}

// MouseOut is for Fyne.
func (h *Hinted) MouseOut() { ShowHint("") }
