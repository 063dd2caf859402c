package widgets

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"
)

// Button is a flat button that can be lit.
type Button struct {
	Base
	Hinted
	OnTap func()
	// Instant acts on the press and not the release, for what is played in time.
	Instant bool
	// Quiet draws the text and the icon faintly, unless the button is lit.
	Quiet bool
	// Lit is the fill while the button is on, and Rest while it is not.
	Lit, Rest Color
	// Menu, if set, gives the items of a right click, and Items those of a left.
	Menu, Items func() []*fyne.MenuItem

	on, disabled, hovered bool
	icon                  fyne.Resource
	// painted names the icon and colour that image holds, so that it is not made again.
	painted    string
	fill, glow *canvas.Rectangle
	label      *Label
	image      *canvas.Image
}

const iconSize = 18

// NewButton returns a button with a text, an icon after it, or both.
func NewButton(text string, icon fyne.Resource, hint string, tap func()) *Button {
	b := &Button{
		Hinted: Hinted{hint}, OnTap: tap, Lit: Accent, Rest: Raised, icon: icon,
		fill:  Box(Raised, 4),
		glow:  Box(theme.ColorNameHover, 4),
		label: NewLabel(text, 12, Text).Centred(),
		image: &canvas.Image{},
	}
	b.Init(b, fyne.NewSize(26, 26), b.arrange, b.fill, b.glow, b.label, b.image)
	return b
}

// NewMenuButton returns a button that drops a menu.
func NewMenuButton(text, hint string, items func() []*fyne.MenuItem) *Button {
	b := NewButton(text, theme.MenuDropDownIcon(), hint, nil)
	b.Items = items
	b.OnTap = func() { DropMenu(b, b.Items()) }
	return b
}

// Text returns the text.
func (b *Button) Text() string { return b.label.Text() }

// Width returns the room that the button would like.
func (b *Button) Width() float32 {
	if b.icon != nil {
		return b.label.Width() + iconSize + 16
	}
	return b.label.Width() + 22
}

// SetText changes the text.
func (b *Button) SetText(text string) {
	if text != b.Text() {
		b.label.SetText(text)
		b.Redraw()
	}
}

// SetIcon changes the icon.
func (b *Button) SetIcon(icon fyne.Resource) { change(&b.Base, &b.icon, icon) }

// SetOn lights the button or puts it out.
func (b *Button) SetOn(on bool) { change(&b.Base, &b.on, on) }

// SetLit changes the colour that it is lit in.
func (b *Button) SetLit(color Color) { change(&b.Base, &b.Lit, color) }

// On reports whether the button is lit.
func (b *Button) On() bool { return b.on }

// SetEnabled greys the button out or brings it back.
func (b *Button) SetEnabled(enabled bool) { change(&b.Base, &b.disabled, !enabled) }

// change sets a field of a widget, and redraws the widget if the value is new.
func change[T comparable](b *Base, field *T, value T) {
	if *field != value {
		*field = value
		b.Redraw()
	}
}

func (b *Button) arrange(size fyne.Size) {
	fill, ink := b.Rest, Text
	if b.disabled || b.Quiet && !b.on {
		ink = Faint
	} else if b.on {
		fill, ink = b.Lit, Ink
	}
	Fill(b.fill, Tint(fill, 1))
	Place(b.fill, 0, 0, size.Width, size.Height)
	Place(b.glow, 0, 0, size.Width, size.Height)
	Reveal(b.glow, b.hovered && !b.disabled)
	Reveal(b.image, b.icon != nil)
	b.label.Set(b.Text(), ink)
	if b.icon == nil {
		Place(b.label, 2, 0, size.Width-4, size.Height)
		return
	}
	if b.Text() == "" {
		side := min(size.Height-8, 24)
		Place(b.image, (size.Width-side)/2, (size.Height-side)/2, side, side)
	} else {
		Place(b.label, 6, 0, size.Width-iconSize-8, size.Height)
		Place(b.image, size.Width-iconSize-3, (size.Height-iconSize)/2, iconSize, iconSize)
	}
	if want := b.icon.Name() + string(ink); want != b.painted {
		b.painted = want
		b.image.Resource = theme.NewColoredResource(b.icon, ink)
		b.image.Refresh()
	}
}

func (b *Button) act() {
	if !b.disabled && b.OnTap != nil {
		b.OnTap()
	}
}

// Tapped is for Fyne.
func (b *Button) Tapped(*fyne.PointEvent) {
	if !b.Instant {
		b.act()
	}
}

// TappedSecondary is for Fyne.
func (b *Button) TappedSecondary(e *fyne.PointEvent) {
	if b.Menu != nil {
		PopMenu(b, e.AbsolutePosition, b.Menu())
	}
}

// MouseDown is for Fyne.
func (b *Button) MouseDown(e *desktop.MouseEvent) {
	if b.Instant && e.Button == desktop.MouseButtonPrimary {
		b.act()
	}
}

// MouseUp is for Fyne.
func (b *Button) MouseUp(*desktop.MouseEvent) {}

// MouseIn is for Fyne.
func (b *Button) MouseIn(e *desktop.MouseEvent) {
	b.Hinted.MouseIn(e)
	change(&b.Base, &b.hovered, true)
}

// MouseOut is for Fyne.
func (b *Button) MouseOut() {
	b.Hinted.MouseOut()
	change(&b.Base, &b.hovered, false)
}

// Check returns a menu item with or without a tick.
func Check(text string, checked bool, action func()) *fyne.MenuItem {
	return &fyne.MenuItem{Label: text, Checked: checked, Action: action}
}

// PopMenu shows a menu at a place in an object's window.
func PopMenu(on fyne.CanvasObject, at fyne.Position, items []*fyne.MenuItem) {
	if c := fyne.CurrentApp().Driver().CanvasForObject(on); c != nil && len(items) > 0 {
		widget.ShowPopUpMenuAtPosition(fyne.NewMenu("", items...), c, at)
	}
}

// DropMenu shows a menu under an object.
func DropMenu(under fyne.CanvasObject, items []*fyne.MenuItem) {
	PopMenu(under, fyne.CurrentApp().Driver().AbsolutePositionForObject(under).AddXY(0, under.Size().Height+2), items)
}

// Captioned puts a button under a name, to stand in a row of knobs.
func Captioned(caption string, b *Button) fyne.CanvasObject {
	name := NewLabel(caption, 11, Dim).Centred()
	return Group(fyne.Size{}, func(size fyne.Size) {
		Place(name, 0, 0, size.Width, 17)
		Place(b, 5, size.Height/2-13, size.Width-10, 28)
	}, name, b)
}

// ShowSwitch lights a button that says whether it is on.
func ShowSwitch(b *Button, on bool) {
	if on {
		b.SetText("On")
	} else {
		b.SetText("Off")
	}
	b.SetOn(on)
}
