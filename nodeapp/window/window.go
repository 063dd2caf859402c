// Package window gives a node app a window: the host's transport panel along the
// top, and below it whatever the app builds.
package window

import (
	"errors"
	"sync/atomic"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/driver/desktop"

	_ "tutti/internal/platform/quietlog" // for its effect
	"tutti/internal/platform/screen"
	"tutti/internal/widgets"
	"tutti/nodeapp/internal/app"
	"tutti/nodes"
)

const frameEvery = 33 * time.Millisecond

// Main is [tutti/nodeapp.Main] with a window, whose content build returns. With
// no build, each parameter gets a control. It must be called from main.
//
// A program that a host has started opens its window when the user asks for it.
// Closing the window ends the program, unless its node is on a host's channel.
// With no display, the program runs without.
func Main(t *nodes.Type, build func(*Controls) fyne.CanvasObject) {
	a := app.New(t)
	wanted, ended := make(chan struct{}, 1), make(chan error, 1)
	a.Present = func() error {
		select {
		case wanted <- struct{}{}:
		default:
		}
		return screen.Check()
	}
	go func() { ended <- a.Run() }()
	if a.Launched {
		select {
		case err := <-ended:
			a.Exit(err)
		case <-wanted:
		}
	}
	gui, in, err := screen.Open("app.tutti.node."+t.Name, a.Title())
	if errors.Join(err, dress(gui)) != nil {
		// There is no window to be had, so the node plays without one.
		a.Exit(<-ended)
	}
	w := newWindow(a, t, in, build)
	go w.run(wanted, ended)
	gui.Run()
	w.stopped.Store(true)
	a.Quit()
	select {}
}

func dress(gui fyne.App) error {
	if gui == nil {
		return nil
	}
	return widgets.Dress(gui)
}

type window struct {
	fyne.Window
	app      *app.App
	bar      *bar
	controls *Controls
	hidden   bool
	// drawing is true while a draw waits for the main thread.
	drawing atomic.Bool
	// stopped is true once Fyne's main loop has ended.
	stopped atomic.Bool
}

func newWindow(a *app.App, t *nodes.Type, in fyne.Window, build func(*Controls) fyne.CanvasObject) *window {
	w := &window{Window: in, app: a, bar: newBar(a), controls: &Controls{app: a, kind: t, view: a.View()}}
	if build == nil {
		build = (*Controls).all
	}
	w.SetContent(container.NewBorder(w.bar, nil, nil, nil, build(w.controls)))
	w.SetCloseIntercept(func() {
		if !onChannel(a.View()) {
			a.Quit()
		}
		w.hidden = true
		w.Hide()
	})
	if c, ok := w.Canvas().(desktop.Canvas); ok {
		c.SetOnKeyDown(func(e *fyne.KeyEvent) { w.bar.transport.Key(e.Name) })
	}
	w.draw()
	w.Show()
	return w
}

// onChannel reports whether the app's node is on a channel of a host.
func onChannel(v app.View) bool { return v.Host != nil && v.Placed }

// run keeps one update in flight, since Fyne's queue has no bound.
func (w *window) run(wanted <-chan struct{}, ended <-chan error) {
	tick := time.Tick(frameEvery)
	for {
		select {
		case err := <-ended:
			w.app.Exit(err)
		case <-wanted:
			fyne.Do(func() {
				w.hidden = false
				w.Show()
				w.RequestFocus()
			})
		case <-tick:
			if !w.stopped.Load() && !w.drawing.Swap(true) {
				fyne.Do(w.draw)
			}
		}
	}
}

func (w *window) draw() {
	defer w.drawing.Store(false)
	v := w.app.View()
	removed := onChannel(w.controls.view) && !onChannel(v)
	// With no host to bring it back, a hidden window would be out of reach.
	if w.hidden && removed && !w.app.Launched {
		w.hidden = false
		w.Show()
	}
	w.controls.view = v
	if !w.hidden {
		w.bar.show(v)
		w.controls.show()
	}
}
