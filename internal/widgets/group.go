package widgets

import (
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
)

// Loose returns a [Group] whose parts are placed by its owner.
func Loose(parts ...fyne.CanvasObject) *fyne.Container {
	return Group(fyne.Size{}, func(fyne.Size) {}, parts...)
}

// Stretch sets the size of a scrolled [Group].
func Stretch(scroll *container.Scroll, size fyne.Size) {
	group, ok := scroll.Content.(*fyne.Container)
	if !ok {
		return
	}
	if layout, ok := group.Layout.(*Arranged); ok && layout.Least != size {
		layout.Least = size
		scroll.Refresh()
	}
}

// Replace changes what a container holds, if that is any different.
func Replace(c *fyne.Container, objects ...fyne.CanvasObject) {
	if !slices.Equal(c.Objects, objects) {
		c.Objects = objects
		c.Layout.Layout(objects, c.Size())
		canvas.Refresh(c)
	}
}
