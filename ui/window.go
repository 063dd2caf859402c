package ui

import (
	"cmp"
	"path/filepath"
	"strings"
	"sync/atomic"
	"time"

	"fyne.io/fyne/v2"

	"tutti/engine/control"
	"tutti/engine/session"
	"tutti/internal/widgets"
	"tutti/nodes"
)

const (
	headerHeight   = 56
	toolbarHeight  = 28
	keyboardHeight = 62
	dockHeight     = 232
	footerHeight   = 26
	margin         = 6
)

// window ties the views to the engine. All but onMain is for the main thread.
type window struct {
	fyne.Window
	app     fyne.App
	options Options
	link    *link
	closed  atomic.Bool
	// post runs a function on the main thread.
	post func(func())

	listing  nodes.Listing
	state    *control.State
	sync     nodes.Sync
	selected session.ID // the node in the dock
	// adding is the channel whose next new node is to be selected.
	adding session.ID
	// awaited sees each new session, until it returns true.
	awaited func(*session.Session) bool
	offered bool        // unsaved work from a crash
	crashes []time.Time // the engine's, lately

	header   *header
	rack     *rack
	dock     *dock
	latency  *latencyView
	footer   *footer
	toolbar  *toolbar
	keyboard *keyboard
	// showDialog keeps the dialog that is open up to date.
	showDialog func()
}

func newWindow(app fyne.App, in fyne.Window, o Options, post func(func())) (*window, error) {
	if err := widgets.Dress(app); err != nil {
		return nil, err
	}
	w := &window{Window: in, app: app, options: o, post: post, state: &control.State{Session: session.New(), Compensated: true}}
	if err := w.connect(); err != nil {
		return nil, err
	}
	w.header, w.rack, w.dock, w.latency, w.footer = newHeader(w), newRack(w), newDock(w), newLatencyView(w), newFooter()
	widgets.ShowHint = w.footer.hint
	w.toolbar, w.keyboard = newToolbar(w), newKeyboard(w)
	w.latency.Hide()
	w.keyboard.Hide()
	w.SetPadded(false)
	w.SetContent(widgets.Group(fyne.NewSize(1100, 700), w.arrange, w.header, w.toolbar, w.keyboard, w.rack, w.dock, w.latency, w.footer))
	w.Resize(fyne.NewSize(1280, 800))
	w.SetMaster()
	w.SetCloseIntercept(w.leave)
	w.SetOnDropped(w.drop)
	w.listenToKeys()
	app.Lifecycle().SetOnStopped(func() { w.closed.Store(true) })
	w.Show()
	go w.watch()
	return w, nil
}

// onMain is for any thread.
func (w *window) onMain(do func()) {
	if !w.closed.Load() {
		w.post(do)
	}
}

func (w *window) arrange(size fyne.Size) {
	width, top, bottom := size.Width-2*margin, float32(headerHeight+toolbarHeight+2*margin), size.Height-footerHeight
	if w.keyboard.Visible() {
		widgets.Place(w.keyboard, margin, bottom-keyboardHeight, width, keyboardHeight)
		bottom -= keyboardHeight + margin
	}
	widgets.Place(w.header, 0, 0, size.Width, headerHeight)
	widgets.Place(w.toolbar, margin, headerHeight+margin, width, toolbarHeight)
	widgets.Place(w.rack, margin, top, width, bottom-top-dockHeight-margin)
	widgets.Place(w.dock, margin, bottom-dockHeight, width, dockHeight)
	widgets.Place(w.latency, margin, top, width, bottom-top)
	widgets.Place(w.footer, 0, size.Height-footerHeight, size.Width, footerHeight)
}

func (w *window) connect() error {
	client, err := control.Dial(w.options.Socket)
	if err != nil {
		return err
	}
	w.link = &link{client: client, refuse: func(err error) { w.onMain(func() { w.complain(err) }) }}
	return nil
}

// watch follows the engine until it ends.
func (w *window) watch() {
	var box inbox
	types := typeCache{w: w}
	deliver := func(state *control.State, pulse *control.Pulse) {
		if box.put(state, pulse) {
			w.onMain(func() { w.receive(box.take()) })
		}
	}
	client, err := control.Dial(w.options.Socket)
	if err == nil {
		err = client.Watch(func(s *control.State) { types.bind(s); deliver(s, nil) }, func(p *control.Pulse) { deliver(nil, p) })
		_ = client.Close()
	}
	if err == nil {
		w.onMain(w.app.Quit)
	} else {
		w.onMain(w.restart)
	}
}

func (w *window) receive(state *control.State, pulses []*control.Pulse) {
	if state != nil {
		before := w.state
		w.state = state
		w.follow(before.Session)
		if state.Focus.Serial > before.Focus.Serial {
			w.selected = cmp.Or(state.Focus.Node, w.selected)
			w.rack.reveal(w.selected)
			w.RequestFocus()
		}
		w.show()
		w.greet()
	}
	if len(pulses) == 0 {
		return
	}
	levels := map[session.ID][2]float32{}
	for _, p := range pulses {
		for _, m := range p.Meters {
			if old := levels[m.ID]; m.ID != w.selected {
				m.Value = [2]float32{max(m.Value[0], old[0]), max(m.Value[1], old[1])}
			}
			levels[m.ID] = m.Value
		}
	}
	last := pulses[len(pulses)-1]
	w.sync = last.Sync
	w.keyboard.keepKeys()
	w.header.pulse(last)
	if w.rack.Visible() {
		w.rack.pulse(levels, time.Now())
		w.dock.pulse(levels[w.selected])
	}
}

// follow keeps the dock on a node that exists, and turns it to one just added.
func (w *window) follow(before *session.Session) {
	s := w.state.Session
	if w.awaited != nil && w.awaited(s) {
		w.awaited = nil
	}
	if c := s.Channel(w.adding); c != nil {
		for _, n := range c.Nodes {
			if before.Node(n.ID) == nil {
				w.selected, w.adding = n.ID, 0
			}
		}
	}
	for _, c := range append([]*session.Channel{before.Channel(w.selected)}, s.Channels...) {
		if c != nil && s.Node(w.selected) == nil {
			if c = s.Channel(c.ID); c != nil && len(c.Nodes) > 0 {
				w.selected = c.Nodes[0].ID
			}
		}
	}
}

func (w *window) show() {
	title := w.sessionName()
	if w.state.Unsaved {
		title += " (edited)"
	}
	if title += " - Tutti"; title != w.Title() {
		w.SetTitle(title)
	}
	w.header.show()
	w.rack.show()
	w.dock.show()
	w.latency.show()
	w.footer.show(w.state.Notices)
	w.toolbar.show()
	w.keyboard.show()
	if w.showDialog != nil {
		w.showDialog()
	}
}

// greet does what had to wait for the engine's first word.
func (w *window) greet() {
	if path := w.options.Open; path != "" {
		if w.options.Open = ""; path != w.state.Path {
			w.open(path)
		}
	}
	if w.state.Recovery != "" && !w.offered {
		w.offered = true
		w.offerRecovery()
	}
}

func (w *window) sessionName() string {
	if w.state.Path == "" {
		return "Untitled"
	}
	return strings.TrimSuffix(filepath.Base(w.state.Path), filepath.Ext(w.state.Path))
}

func (w *window) showLatency(shown bool) {
	widgets.Reveal(w.latency, shown)
	widgets.Reveal(w.rack, !shown)
	widgets.Reveal(w.dock, !shown)
	w.show()
}

func (w *window) choose(node session.ID) {
	w.selected = node
	w.show()
}

func (w *window) complain(err error) { w.footer.say(err.Error(), true) }
