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
	if err = errors.Join(err, dress(gui)); err != nil {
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
	app              *app.App
	bar              *bar
	controls         *Controls
	hidden           bool
	drawing, stopped atomic.Bool
}

func newWindow(a *app.App, t *nodes.Type, in fyne.Window, build func(*Controls) fyne.CanvasObject) *window {
	w := &window{Window: in, app: a, bar: newBar(a), controls: &Controls{app: a, kind: t, view: a.View()}}
	if build == nil {
		build = (*Controls).all
	}
	w.SetContent(container.NewBorder(w.bar, nil, nil, nil, build(w.controls)))
	w.SetCloseIntercept(func() {
		if v := a.View(); v.Host == nil || !v.Placed {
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

// run keeps one update in flight, since Fyne's queue has no bound.
func (w *window) run(wanted <-chan struct{}, ended <-chan error) {
	for tick := time.Tick(frameEvery); ; {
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
	// With no host to bring it back, a hidden window would be out of reach.
	if w.hidden && (v.Host == nil || !v.Placed) && !w.app.Launched && w.controls.view.Host != nil && w.controls.view.Placed {
		w.hidden = false
		w.Show()
	}
	if w.controls.view = v; !w.hidden {
		w.bar.show(v)
		w.controls.show()
	}
}
