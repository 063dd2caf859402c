package ui

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/driver/desktop"

	"tutti/ui/internal/dialogs"
	"tutti/ui/internal/model"
)

// listenToKeys binds the keys that go with Ctrl, and passes the others to key.
func (w *window) listenToKeys() {
	canvas := w.k.Window.Canvas()
	if c, ok := canvas.(desktop.Canvas); ok {
		c.SetOnKeyDown(func(e *fyne.KeyEvent) { w.key(e.Name) })
		c.SetOnKeyUp(func(e *fyne.KeyEvent) { w.keyboard.Release(e.Name) })
	}
	bind := func(shortcut fyne.Shortcut, do func()) {
		canvas.AddShortcut(shortcut, func(fyne.Shortcut) { do() })
	}
	bind(&fyne.ShortcutUndo{}, w.k.Action("undo", 0))
	bind(&fyne.ShortcutRedo{}, w.k.Action("redo", 0))
	bind(ctrlShift(fyne.KeyZ), w.k.Action("redo", 0))
	bind(ctrl(fyne.KeyS), w.files.Save)
	bind(ctrlShift(fyne.KeyS), w.files.SaveAs)
	bind(ctrl(fyne.KeyO), w.files.Choose)
	bind(ctrl(fyne.KeyN), w.files.Starter(""))
	bind(ctrl(fyne.KeyE), w.files.Export)
	bind(ctrl(fyne.KeyQ), w.files.Quit)
}

// ctrl returns a key with Ctrl or, on macOS, with Cmd.
func ctrl(key fyne.KeyName) fyne.Shortcut {
	return &desktop.CustomShortcut{KeyName: key, Modifier: fyne.KeyModifierShortcutDefault}
}

func ctrlShift(key fyne.KeyName) fyne.Shortcut {
	return &desktop.CustomShortcut{KeyName: key, Modifier: fyne.KeyModifierShortcutDefault | fyne.KeyModifierShift}
}

// key routes a key that is pressed by itself. The transport and the keyboard come
// first, and work even while a dialog is open.
func (w *window) key(key fyne.KeyName) {
	k := w.k
	if driver, ok := fyne.CurrentApp().Driver().(desktop.Driver); ok && driver.CurrentKeyModifiers() != 0 {
		return
	}
	if w.header.Key(key) || w.keyboard.Key(key) {
		return
	}
	if k.Window.Canvas().Overlays().Top() != nil {
		return
	}
	switch key {
	case fyne.KeyB:
		k.ToggleKeyboard()
	case fyne.KeyT:
		k.Do("tap", 0)
	case fyne.KeyLeftBracket:
		k.Do("preset", k.Selected, "previous")
	case fyne.KeyRightBracket:
		k.Do("preset", k.Selected, "next")
	case fyne.KeyL:
		k.TogglePage(model.LatencyPage)
	case fyne.KeyF1:
		w.showShortcuts()
	case fyne.KeyEscape:
		k.ShowPage(model.MixerPage)
	}
}

func (w *window) showShortcuts() {
	dialogs.Shortcuts(w.k, []dialogs.Shortcut{
		{Heading: "Transport"},
		{Keys: "Space", Does: "Play or pause"},
		{Keys: "R", Does: "Record"},
		{Keys: "Home", Does: "Rewind"},
		{Keys: "T", Does: "Tap the tempo"},
		{Heading: "Views"},
		{Keys: "L", Does: "Latency"},
		{Keys: "B", Does: "Keyboard"},
		{Keys: "A to L, W to P", Does: "Play it, while it shows"},
		{Keys: "Z, X", Does: "Shift its octave"},
		{Keys: "F1", Does: "This list"},
	}, []dialogs.Shortcut{
		{Heading: "Session"},
		{Keys: "Ctrl+Z, Ctrl+Y", Does: "Undo, redo"},
		{Keys: "Ctrl+N, Ctrl+O", Does: "New, open"},
		{Keys: "Ctrl+S", Does: "Save; with Shift, save as"},
		{Keys: "Ctrl+E, Ctrl+Q", Does: "Export audio, quit"},
		{Keys: "[, ]", Does: "The node's previous or next preset"},
		{Heading: "Knobs and faders"},
		{Keys: "Drag, scroll", Does: "Move it"},
		{Keys: "With Shift", Does: "In fine steps"},
		{Keys: "Double click", Does: "Reset it"},
		{Keys: "Click the figure", Does: "Type a value"},
		{Keys: "Right click", Does: "MIDI learn, buttons too"},
	})
}
