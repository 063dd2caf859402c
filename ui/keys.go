package ui

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/driver/desktop"
)

func (w *window) listenToKeys() {
	if c, ok := w.Canvas().(desktop.Canvas); ok {
		c.SetOnKeyDown(func(e *fyne.KeyEvent) { w.key(e.Name) })
		c.SetOnKeyUp(func(e *fyne.KeyEvent) { w.keyboard.release(e.Name) })
	}
	shortcut := func(key fyne.KeyName, extra fyne.KeyModifier, do func()) {
		w.Canvas().AddShortcut(&desktop.CustomShortcut{KeyName: key, Modifier: fyne.KeyModifierShortcutDefault | extra}, func(fyne.Shortcut) { do() })
	}
	w.Canvas().AddShortcut(&fyne.ShortcutUndo{}, func(fyne.Shortcut) { w.do("undo", 0) })
	w.Canvas().AddShortcut(&fyne.ShortcutRedo{}, func(fyne.Shortcut) { w.do("redo", 0) })
	shortcut(fyne.KeyZ, fyne.KeyModifierShift, w.action("redo", 0))
	shortcut(fyne.KeyS, 0, func() { w.save(func() {}) })
	shortcut(fyne.KeyS, fyne.KeyModifierShift, func() { w.saveAs(func() {}) })
	shortcut(fyne.KeyO, 0, w.chooseSession)
	shortcut(fyne.KeyN, 0, w.startAfresh(""))
	shortcut(fyne.KeyE, 0, w.export)
	shortcut(fyne.KeyQ, 0, w.leave)
}

func (w *window) key(key fyne.KeyName) {
	if driver, ok := w.app.Driver().(desktop.Driver); ok && driver.CurrentKeyModifiers() != 0 {
		return
	}
	if w.header.transport.Key(key) || w.keyboard.key(key) || w.Canvas().Overlays().Top() != nil {
		return
	}
	switch key {
	case fyne.KeyB:
		w.toggleKeyboard()
	case fyne.KeyT:
		w.do("tap", 0)
	case fyne.KeyL:
		w.showLatency(!w.latency.Visible())
	case fyne.KeyF1:
		w.showShortcuts()
	case fyne.KeyEscape:
		w.showLatency(false)
	}
}
