package widgets

import (
	"math"
	"math/rand/v2"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/driver/desktop"

	"tutti/internal/dsp/taper"
	"tutti/nodes"
)

// Gesture returns a number for the changes that are to undo as one.
func Gesture() uint64 { return rand.Uint64() | 1 }

// Dial is how every knob, fader and bar behaves: drag it, with Shift for fine
// steps, turn the wheel, double-click to reset, or right-click to type.
type Dial struct {
	Base
	Hinted
	Param    nodes.Param
	OnChange func(value float64, gesture uint64)
	// Menu, if set, adds to the items of a right click.
	Menu func() []*fyne.MenuItem
	// Spell, if set, replaces the usual way to write the value.
	Spell func(float64) string
	// OnType, if set, takes what is typed for the value, in the words of Spell.
	OnType func(text string)

	self  fyne.CanvasObject
	value float64
	// reach returns the share of the whole travel that a drag covers.
	reach func(fyne.Delta) float32
	// travel is the position from 0 to 1 during a gesture. It is kept apart from value,
	// whose rounding would swallow small moves.
	travel  float64
	gesture uint64
	// held is true during a drag.
	held bool
	// turned is when the wheel last moved.
	turned time.Time
}

// wheelGesture is the longest pause within one turn of the wheel.
const wheelGesture = 600 * time.Millisecond

func (d *Dial) init(self fyne.Widget, p nodes.Param, reach func(fyne.Delta) float32) {
	d.self = self
	d.Param = p
	d.value = p.Default.Number
	d.reach = reach
	d.Hint = p.Label + ": drag or scroll, with Shift for fine steps. Double-click resets; right-click to type a value."
}

// Value returns the value that is shown.
func (d *Dial) Value() float64 { return d.value }

// SetValue shows a value, unless the user is holding the control.
func (d *Dial) SetValue(x float64) {
	if !d.held {
		change(&d.Base, &d.value, x)
	}
}

func (d *Dial) text() string {
	if d.Spell != nil {
		return d.Spell(d.value)
	}
	return Spell(d.Param, d.value)
}

// span returns the travel between the value and where the control rests: its
// centre if it swings both ways, or else its start.
func (d *Dial) span() (from, to float32) {
	to = float32(taper.Travel(d.Param, d.value))
	if d.Param.Min == -d.Param.Max {
		from = 0.5
	}
	return min(from, to), max(from, to)
}

func (d *Dial) set(x float64, gesture uint64) {
	if x != d.value {
		change(&d.Base, &d.value, x)
		d.OnChange(x, gesture)
	}
}

func (d *Dial) slide(by float64) {
	if driver, ok := fyne.CurrentApp().Driver().(desktop.Driver); ok && driver.CurrentKeyModifiers()&fyne.KeyModifierShift != 0 {
		by /= 8
	}
	d.travel = min(max(d.travel+by, 0), 1)
	d.set(taper.ValueAt(d.Param, d.travel), d.gesture)
}

func (d *Dial) beginGesture() {
	d.travel = taper.Travel(d.Param, d.value)
	d.gesture = Gesture()
}

// Dragged is for Fyne.
func (d *Dial) Dragged(e *fyne.DragEvent) {
	if !d.held {
		d.held = true
		d.beginGesture()
	}
	d.slide(float64(d.reach(e.Dragged)))
}

// DragEnd is for Fyne.
func (d *Dial) DragEnd() { d.held = false }

// Scrolled is for Fyne. Shift swaps its axes, so both count.
func (d *Dial) Scrolled(e *fyne.ScrollEvent) {
	if time.Since(d.turned) > wheelGesture {
		d.beginGesture()
	}
	d.turned = time.Now()
	notches := float64(e.Scrolled.DX+e.Scrolled.DY) / 25
	d.slide(math.Copysign(min(math.Abs(notches), 4), notches) * float64(d.reach(fyne.NewDelta(0, -3))))
}

// DoubleTapped is for Fyne.
func (d *Dial) DoubleTapped(*fyne.PointEvent) { d.Reset() }

// Reset returns to the default.
func (d *Dial) Reset() { d.set(d.Param.Default.Number, 0) }

// Type asks for a value.
func (d *Dial) Type() {
	title := d.Param.Label
	if d.OnType != nil {
		Prompt(d.self, title, d.text(), func(text string) error {
			d.OnType(text)
			return nil
		})
		return
	}
	if d.Param.Unit != "" {
		title += " (" + d.Param.Unit + ")"
	}
	Prompt(d.self, title, d.Param.Format(nodes.Value{Number: d.value}), func(text string) error {
		v, err := d.Param.Parse(text)
		if err == nil {
			d.set(v.Number, 0)
		}
		return err
	})
}

// TappedSecondary is for Fyne.
func (d *Dial) TappedSecondary(e *fyne.PointEvent) {
	items := []*fyne.MenuItem{fyne.NewMenuItem("Type a value…", d.Type), fyne.NewMenuItem("Reset", d.Reset)}
	if d.Menu != nil {
		items = append(items, fyne.NewMenuItemSeparator())
		items = append(items, d.Menu()...)
	}
	PopMenu(d.self, e.AbsolutePosition, items)
}
