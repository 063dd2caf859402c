package ui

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
)

const (
	lowestKey, keyCount = 24, 73 // C1 to C7
	keyboardSide        = 150
	// typedKeys are the computer's keys from C up; Z and X shift the octave.
	typedKeys     = "AWSEDFTGYHUJKOLP"
	typedVelocity = 100
)

// keyboard plays the channel whose node is in the dock.
type keyboard struct {
	widgets.Base
	widgets.Hinted
	w      *window
	octave int // the key that A plays
	// down has the note that each computer key holds, and the mouse's under "".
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

func newKeyboard(w *window) *keyboard {
	k := &keyboard{w: w, octave: 60, down: map[fyne.KeyName]heldNote{}, target: widgets.NewLabel("", 13, widgets.Text).Bold()}
	k.Hint = "Click lower on a key to play it harder. Select a node to play another channel."
	back, help := widgets.Box(widgets.Panel, 6), widgets.NewLabel("Z and X shift the octave", 11, widgets.Dim)
	var whites, blacks, labels []fyne.CanvasObject
	for i := range k.keys {
		k.keys[i], k.labels[i] = widgets.Box(widgets.Text, 2), widgets.NewLabel("", 10, widgets.Ink).Centred()
		if labels = append(labels, k.labels[i]); isBlack(lowestKey + i) {
			blacks = append(blacks, k.keys[i])
		} else {
			whites = append(whites, k.keys[i])
		}
	}
	k.Init(k, fyne.Size{}, func(size fyne.Size) {
		widgets.Place(back, 0, 0, size.Width, size.Height)
		widgets.Place(k.target, 10, 8, keyboardSide-16, 22)
		widgets.Place(help, 10, 30, keyboardSide-12, 20)
		k.draw((size.Width-keyboardSide-4)/float32(len(whites)), size.Height-8)
	}, slices.Concat([]fyne.CanvasObject{back, k.target, help}, whites, blacks, labels)...)
	return k
}

func (k *keyboard) draw(pitch, height float32) {
	x := float32(keyboardSide)
	for i, shape := range k.keys {
		key := lowestKey + i
		fill, ink, text := widgets.Text, widgets.Ink, ""
		if isBlack(key) {
			fill, ink = widgets.Well, widgets.Dim
			widgets.Place(shape, x-pitch*0.32, 4, pitch*0.62, height*0.6)
		} else {
			widgets.Place(shape, x, 4, pitch-1.5, height)
			x += pitch
		}
		if typed := key - k.octave; typed >= 0 && typed < len(typedKeys) {
			text = typedKeys[typed : typed+1]
		} else if key%12 == 0 {
			text, ink = midi.NoteName(key), widgets.Faint
		}
		for _, held := range k.down {
			if held.key == key {
				fill, ink = widgets.Accent, widgets.Ink
			}
		}
		widgets.Fill(shape, widgets.Tint(fill, 1))
		k.labels[i].Set(text, ink)
		widgets.Place(k.labels[i], shape.Position().X, shape.Size().Height-13, shape.Size().Width, 15)
	}
}

func (k *keyboard) channel() *session.Channel { return k.w.state.Session.Channel(k.w.selected) }

func (k *keyboard) show() {
	if k.target.SetText("No channel to play"); k.channel() != nil {
		k.target.SetText("Plays " + k.channel().Name)
	}
}

func (k *keyboard) press(by fyne.KeyName, key, velocity int) {
	if held, down := k.down[by]; down && held.key == key || k.channel() == nil {
		return
	}
	k.release(by)
	k.down[by] = heldNote{k.channel().ID, key}
	k.w.do("note", k.channel().ID, strconv.Itoa(key), strconv.Itoa(velocity))
	k.Redraw()
}

// release ends a note where it began, whatever has been selected since.
func (k *keyboard) release(by fyne.KeyName) {
	if held, down := k.down[by]; down {
		delete(k.down, by)
		k.w.do("note", held.channel, strconv.Itoa(held.key), "0")
		k.Redraw()
	}
}

func (k *keyboard) releaseAll() {
	for by := range k.down {
		k.release(by)
	}
}

// key plays a computer key, and reports whether it is one of the keyboard's.
func (k *keyboard) key(name fyne.KeyName) bool {
	switch i := strings.Index(typedKeys, string(name)); {
	case !k.Visible() || len(name) != 1:
		return false
	case name == fyne.KeyZ:
		k.octave = max(k.octave-12, lowestKey)
	case name == fyne.KeyX:
		k.octave = min(k.octave+12, lowestKey+keyCount-1)
	case i >= 0:
		k.press(name, k.octave+i, typedVelocity)
	default:
		return false
	}
	k.Redraw()
	return true
}

// keepKeys takes the focus back from anything but a field that is being typed
// in, since Fyne shows the window no key while a widget has it.
func (k *keyboard) keepKeys() {
	switch k.w.Canvas().Focused().(type) {
	case nil:
	case interface{ SelectedText() string }:
		k.releaseAll() // Their key-ups will go to the field.
	default:
		if k.Visible() {
			k.w.Canvas().Unfocus()
		}
	}
}

func (k *keyboard) point(at fyne.Position) {
	for _, black := range []bool{true, false} {
		for i, shape := range k.keys {
			in := at.Subtract(shape.Position())
			if isBlack(lowestKey+i) == black && in.X >= 0 && in.X < shape.Size().Width+1.5 && in.Y >= 0 && in.Y < shape.Size().Height {
				k.press("", lowestKey+i, 40+int(87*in.Y/shape.Size().Height))
				return
			}
		}
	}
}

func (k *keyboard) MouseDown(e *desktop.MouseEvent) { k.point(e.Position) }
func (k *keyboard) MouseUp(*desktop.MouseEvent)     { k.release("") }
func (k *keyboard) Dragged(e *fyne.DragEvent)       { k.point(e.Position) }
func (k *keyboard) DragEnd()                        { k.release("") }

func (w *window) toggleKeyboard() {
	w.keyboard.releaseAll()
	widgets.Reveal(w.keyboard, !w.keyboard.Visible())
	w.arrange(w.Content().Size())
	w.show()
}
