package keyboard

import (
	"slices"
	"strconv"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/driver/desktop"

	"tutti/engine/session"
	"tutti/internal/media/midi"
	"tutti/internal/widgets"
	"tutti/ui/internal/kit"
	"tutti/ui/internal/model"
)

const (
	lowestKey, keyCount = 24, 73 // C1 to C7
	// keyboardSide is the width of the text to the left of the keys.
	keyboardSide = 150
	// typedKeys are the computer's keys from C up; Z and X shift the octave.
	typedKeys     = "AWSEDFTGYHUJKOLP"
	typedVelocity = 100
)

// byMouse stands for the mouse among the computer keys that hold notes.
const byMouse fyne.KeyName = ""

// Keyboard plays the channel whose node is in the dock.
type Keyboard struct {
	widgets.Base
	widgets.Hinted
	k *kit.Kit
	// octave is the note that the A key plays.
	octave int
	// down has the note that each computer key holds.
	down   map[fyne.KeyName]heldNote
	keys   [keyCount]*canvas.Rectangle
	labels [keyCount]*widgets.Label
	target *widgets.Label
}

type heldNote struct {
	channel session.ID
	key     int
}

func isBlack(key int) bool { return strings.Contains(midi.NoteName(key), "#") }

// New returns a keyboard that follows the model.
func New(k *kit.Kit) *Keyboard {
	b := &Keyboard{k: k, octave: 60, down: map[fyne.KeyName]heldNote{}, target: widgets.NewLabel("", 13, widgets.Text).Bold()}
	b.Hint = "Click lower on a key to play it harder. Select a node to play another channel."
	back := widgets.Box(widgets.Panel, 6)
	help := widgets.NewLabel("Z and X shift the octave", 11, widgets.Dim)
	var whites, blacks, labels []fyne.CanvasObject
	for i := range b.keys {
		b.keys[i] = widgets.Box(widgets.Text, 2)
		b.labels[i] = widgets.NewLabel("", 10, widgets.Ink).Centred()
		labels = append(labels, b.labels[i])
		if isBlack(lowestKey + i) {
			blacks = append(blacks, b.keys[i])
		} else {
			whites = append(whites, b.keys[i])
		}
	}
	b.Init(b, fyne.Size{}, func(size fyne.Size) {
		widgets.Place(back, 0, 0, size.Width, size.Height)
		widgets.Place(b.target, 10, 8, keyboardSide-16, 22)
		widgets.Place(help, 10, 30, keyboardSide-12, 20)
		b.draw((size.Width-keyboardSide-4)/float32(len(whites)), size.Height-8)
	}, slices.Concat([]fyne.CanvasObject{back, b.target, help}, whites, blacks, labels)...)
	k.Changed.Listen(b.show)
	k.Pulsed.Listen(func(model.Pulse) { b.keepKeys() })
	return b
}

func (b *Keyboard) draw(pitch, height float32) {
	x := float32(keyboardSide)
	for i, shape := range b.keys {
		key := lowestKey + i
		fill, ink := widgets.Text, widgets.Ink
		text := ""
		if isBlack(key) {
			fill, ink = widgets.Well, widgets.Dim
			widgets.Place(shape, x-pitch*0.32, 4, pitch*0.62, height*0.6)
		} else {
			widgets.Place(shape, x, 4, pitch-1.5, height)
			x += pitch
		}
		if typed := key - b.octave; typed >= 0 && typed < len(typedKeys) {
			text = typedKeys[typed : typed+1]
		} else if key%12 == 0 {
			text, ink = midi.NoteName(key), widgets.Faint
		}
		for _, held := range b.down {
			if held.key == key {
				fill, ink = widgets.Accent, widgets.Ink
			}
		}
		widgets.Fill(shape, widgets.Tint(fill, 1))
		b.labels[i].Set(text, ink)
		widgets.Place(b.labels[i], shape.Position().X, shape.Size().Height-13, shape.Size().Width, 15)
	}
}

func (b *Keyboard) channel() *session.Channel { return b.k.State.Session.Channel(b.k.Selected) }

func (b *Keyboard) show(model.State) {
	if !b.k.KeyboardShown {
		b.releaseAll()
	}
	if c := b.channel(); c != nil {
		b.target.SetText("Plays " + c.Name)
	} else {
		b.target.SetText("No channel to play")
	}
}

func (b *Keyboard) press(by fyne.KeyName, key, velocity int) {
	channel := b.channel()
	if channel == nil {
		return
	}
	if held, down := b.down[by]; down && held.key == key {
		return
	}
	b.Release(by)
	b.down[by] = heldNote{channel.ID, key}
	b.k.Do("note", channel.ID, strconv.Itoa(key), strconv.Itoa(velocity))
	b.Redraw()
}

// Release ends a computer key's note where it began, whatever has been selected since.
func (b *Keyboard) Release(by fyne.KeyName) {
	if held, down := b.down[by]; down {
		delete(b.down, by)
		b.k.Do("note", held.channel, strconv.Itoa(held.key), "0")
		b.Redraw()
	}
}

func (b *Keyboard) releaseAll() {
	for by := range b.down {
		b.Release(by)
	}
}

// Key plays a computer key, and reports whether it is one of the keyboard's.
func (b *Keyboard) Key(name fyne.KeyName) bool {
	i := strings.Index(typedKeys, string(name))
	switch {
	case !b.Visible() || len(name) != 1:
		return false
	case name == fyne.KeyZ:
		b.octave = max(b.octave-12, lowestKey)
	case name == fyne.KeyX:
		b.octave = min(b.octave+12, lowestKey+keyCount-1)
	case i >= 0:
		b.press(name, b.octave+i, typedVelocity)
	default:
		return false
	}
	b.Redraw()
	return true
}

// keepKeys takes the focus back from anything but a field that is being typed
// in, since Fyne shows the window no key while a widget has it.
func (b *Keyboard) keepKeys() {
	switch b.k.Window.Canvas().Focused().(type) {
	case nil:
	case interface{ SelectedText() string }:
		b.releaseAll() // Their key-ups will go to the field.
	default:
		if b.Visible() {
			b.k.Window.Canvas().Unfocus()
		}
	}
}

// point plays the key under the pointer. The black keys lie on top, so they go first.
func (b *Keyboard) point(at fyne.Position) {
	for _, black := range []bool{true, false} {
		for i, shape := range b.keys {
			in := at.Subtract(shape.Position())
			inside := in.X >= 0 && in.X < shape.Size().Width+1.5 && in.Y >= 0 && in.Y < shape.Size().Height
			if inside && isBlack(lowestKey+i) == black {
				b.press(byMouse, lowestKey+i, 40+int(87*in.Y/shape.Size().Height))
				return
			}
		}
	}
}

// MouseDown is for Fyne.
func (b *Keyboard) MouseDown(e *desktop.MouseEvent) { b.point(e.Position) }

// MouseUp is for Fyne.
func (b *Keyboard) MouseUp(*desktop.MouseEvent) { b.Release(byMouse) }

// Dragged is for Fyne.
func (b *Keyboard) Dragged(e *fyne.DragEvent) { b.point(e.Position) }

// DragEnd is for Fyne.
func (b *Keyboard) DragEnd() { b.Release(byMouse) }
