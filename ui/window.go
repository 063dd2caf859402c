package ui

import (
	"context"

	"fyne.io/fyne/v2"

	"tutti/engine/session"
	"tutti/internal/widgets"
	"tutti/ui/internal/dialogs"
	"tutti/ui/internal/dock"
	"tutti/ui/internal/files"
	"tutti/ui/internal/footer"
	"tutti/ui/internal/header"
	"tutti/ui/internal/keyboard"
	"tutti/ui/internal/kit"
	"tutti/ui/internal/latency"
	"tutti/ui/internal/model"
	"tutti/ui/internal/picker"
	"tutti/ui/internal/rack"
	"tutti/ui/internal/toolbar"
)

const (
	headerHeight   = 56
	toolbarHeight  = 28
	keyboardHeight = 62
	dockHeight     = 232
	footerHeight   = 26
)

// window is the frame around the views. It belongs to the main thread.
type window struct {
	k     *kit.Kit
	files *files.Files

	header   *header.Header
	toolbar  *toolbar.Toolbar
	rack     *rack.Rack
	dock     *dock.Dock
	keyboard *keyboard.Keyboard
	footer   *footer.Footer
	// pages holds the views that can take the place of the rack and the dock.
	pages map[model.Page]fyne.CanvasObject
}

// newWindow fills a window and shows it. Post runs a function on the main thread.
func newWindow(app fyne.App, in fyne.Window, o Options, post func(func())) (*window, error) {
	if err := widgets.Dress(app); err != nil {
		return nil, err
	}
	m := model.New(model.Options{Socket: o.Socket, Post: post, Restart: o.Restart})
	w := &window{k: &kit.Kit{Model: m, Window: in}}
	// The frame listens first, so that a view is in its place before it draws.
	m.Changed.Listen(w.show)
	m.Focused.Listen(func(session.ID) { in.RequestFocus() })
	m.Ended.Listen(func(struct{}) { app.Quit() })
	w.files = files.New(w.k, func(ctx context.Context, job files.Export) error { return o.Export(ctx, Export(job)) })
	w.openAtStart(o.Open)

	in.SetPadded(false)
	in.SetContent(w.newViews())
	in.Resize(fyne.NewSize(1280, 800))
	w.listenToKeys()
	if err := m.Connect(); err != nil {
		return nil, err
	}
	in.SetMaster()
	in.SetCloseIntercept(w.files.Quit)
	in.SetOnDropped(w.files.Drop)
	app.Lifecycle().SetOnStopped(m.Close)
	in.Show()
	return w, nil
}

// newViews makes the views, and links each to those that it opens.
func (w *window) newViews() fyne.CanvasObject {
	k := w.k
	w.header = header.New(k, header.Links{
		SessionMenu:   w.sessionMenu,
		AudioSettings: func() { dialogs.Audio(k) },
		SyncSettings:  func() { dialogs.Sync(k) },
	})
	w.toolbar = toolbar.New(k, toolbar.Links{
		Mappings: func() { dialogs.Mappings(k) },
	})
	w.rack = rack.New(k, rack.Links{
		PickNode:    func(channel session.ID, near fyne.CanvasObject) { picker.Show(k, channel, near) },
		ChannelMIDI: func(channel session.ID) { dialogs.ChannelMIDI(k, channel) },
	})
	w.dock = dock.New(k)
	w.keyboard = keyboard.New(k)
	w.keyboard.Hide()
	w.footer = footer.New(k)
	widgets.ShowHint = w.footer.SetHint
	w.pages = map[model.Page]fyne.CanvasObject{
		model.LatencyPage: latency.New(k),
	}

	views := []fyne.CanvasObject{w.header, w.toolbar, w.keyboard, w.rack, w.dock, w.footer}
	for _, page := range w.pages {
		page.Hide()
		views = append(views, page)
	}
	return widgets.Group(fyne.NewSize(1100, 700), w.arrange, views...)
}

func (w *window) arrange(size fyne.Size) {
	const margin = kit.Margin
	const top = headerHeight + toolbarHeight + 2*margin
	width := size.Width - 2*margin
	bottom := size.Height - footerHeight
	if w.keyboard.Visible() {
		widgets.Place(w.keyboard, margin, bottom-keyboardHeight, width, keyboardHeight)
		bottom -= keyboardHeight + margin
	}
	widgets.Place(w.header, 0, 0, size.Width, headerHeight)
	widgets.Place(w.toolbar, margin, headerHeight+margin, width, toolbarHeight)
	widgets.Place(w.rack, margin, top, width, bottom-top-dockHeight-margin)
	widgets.Place(w.dock, margin, bottom-dockHeight, width, dockHeight)
	for _, page := range w.pages {
		widgets.Place(page, margin, top, width, bottom-top)
	}
	widgets.Place(w.footer, 0, size.Height-footerHeight, size.Width, footerHeight)
}

// show sets the title, and reveals the views that the model asks for.
func (w *window) show(state model.State) {
	k := w.k
	title := state.SessionName()
	if state.Unsaved {
		title += " (edited)"
	}
	title += " - Tutti"
	if title != k.Window.Title() {
		k.Window.SetTitle(title)
	}
	widgets.Reveal(w.rack, k.Page == model.MixerPage)
	widgets.Reveal(w.dock, k.Page == model.MixerPage)
	for page, view := range w.pages {
		widgets.Reveal(view, k.Page == page)
	}
	if w.keyboard.Visible() != k.KeyboardShown {
		widgets.Reveal(w.keyboard, k.KeyboardShown)
		w.arrange(k.Window.Content().Size())
	}
}

// openAtStart changes to a session once the engine's first state has said which one
// it has, and whether that is saved.
func (w *window) openAtStart(path string) {
	if path == "" {
		return
	}
	placeholder := w.k.State
	var stop func()
	stop = w.k.Changed.Listen(func(state model.State) {
		if state == placeholder {
			return
		}
		stop()
		if path != state.Path {
			w.files.Open(path)
		}
	})
}
