package ui

import (
	"slices"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"

	"tutti/engine/session"
	"tutti/internal/widgets"
)

const (
	stripWidth = 148
	stripPitch = stripWidth + margin
)

// rack is the row of strips, with Master pinned at the right. Fyne's cost grows
// with every object, so only the strips in view exist.
type rack struct {
	widgets.Base
	w      *window
	strips map[session.ID]*strip
	row    *fyne.Container
	scroll *container.Scroll
	pinned *fyne.Container
	add    *widgets.Button
	count  int
}

func newRack(w *window) *rack {
	r := &rack{w: w, strips: map[session.ID]*strip{}, pinned: container.NewStack()}
	r.add = widgets.NewButton("Add channel", theme.ContentAddIcon(), "Add a channel, or drop an audio or MIDI file anywhere", func() { widgets.DropMenu(r.add, r.templates()) })
	r.row = widgets.Group(fyne.Size{}, func(fyne.Size) {})
	r.scroll = container.NewHScroll(r.row)
	r.scroll.OnScrolled = func(fyne.Position) { r.show() }
	r.Init(r, fyne.Size{}, r.arrange, r.scroll, r.pinned)
	return r
}

func (r *rack) arrange(size fyne.Size) {
	widgets.Place(r.scroll, 0, 0, size.Width-stripPitch-margin, size.Height)
	r.show()
}

func (r *rack) show() {
	s := r.w.state.Session
	channels := s.Channels[:len(s.Channels)-1]
	width, grew := float32(len(channels))*stripPitch+stripWidth, len(channels) == r.count+1
	r.count = len(channels)
	if stretch(r.scroll, fyne.NewSize(width, 0)); grew {
		r.scroll.ScrollToOffset(fyne.NewPos(width, 0))
	}
	first := min(int(r.scroll.Offset.X/stripPitch), len(channels))
	last := min(int((r.scroll.Offset.X+r.scroll.Size().Width)/stripPitch)+1, len(channels))
	height := r.Size().Height
	if width > r.scroll.Size().Width {
		height -= 10 // for the scroll bar
	}
	old := r.strips
	r.strips = map[session.ID]*strip{}
	strip := func(c *session.Channel) *strip {
		if r.strips[c.ID] = old[c.ID]; old[c.ID] == nil {
			r.strips[c.ID] = newStrip(r.w, c)
		}
		r.strips[c.ID].show(c)
		return r.strips[c.ID]
	}
	inView := []fyne.CanvasObject{r.add}
	for i := first; i < last; i++ {
		inView = append(inView, strip(channels[i]))
		widgets.Place(inView[len(inView)-1], float32(i)*stripPitch, 0, stripWidth, height)
	}
	widgets.Place(r.add, float32(len(channels))*stripPitch, 0, stripWidth-24, 32)
	replace(r.row, inView...)
	widgets.Place(r.pinned, r.Size().Width-stripWidth, 0, stripWidth, height)
	replace(r.pinned, strip(s.Master()))
}

// reveal scrolls to the strip that holds a node.
func (r *rack) reveal(node session.ID) {
	s := r.w.state.Session
	if c := s.Channel(node); c != nil && r.strips[c.ID] == nil {
		r.scroll.ScrollToOffset(fyne.NewPos(float32(slices.Index(s.Channels, c))*stripPitch, 0))
	}
}

func (r *rack) pulse(levels map[session.ID][2]float32, now time.Time) {
	for id, s := range r.strips {
		s.meter.SetPeaks(levels[id], now)
		for node, slot := range s.chain.slots {
			slot.showLoad(levels[node][1])
		}
	}
}

// templates are the kinds of channel that can be added, each as one undo step.
func (r *rack) templates() []*fyne.MenuItem {
	template := func(label, name string, steps ...[]string) *fyne.MenuItem {
		return fyne.NewMenuItem(label, func() { r.w.addChannel(name, steps) })
	}
	return []*fyne.MenuItem{
		template("Input (starts muted)", "Input", []string{"set", "mute", "on"}, []string{"set", "live", "on"}, []string{"add", "input"}),
		template("Synth", "Keys", []string{"set", "midi_in", session.AllPorts}, []string{"set", "live", "on"}, []string{"add", "synth"}),
		fyne.NewMenuItem("Audio or MIDI file…", func() { r.w.chooseAudio(func(path string) { r.w.do("import", 0, path) }) }),
		template("Drums", "Drums", []string{"add", "drums"}),
		template("Click", "Click", []string{"add", "click"}),
		template("Empty, or a bus", "Bus"),
	}
}

// addChannel makes a channel, and runs commands on it once it has its ID.
func (w *window) addChannel(name string, steps [][]string) {
	first := command("channel", 0, w.state.Session.FreeName(name))
	first.Gesture = widgets.Gesture()
	w.link.send(first)
	w.awaited = func(s *session.Session) bool {
		for _, c := range s.Channels {
			if c.Name != first.Arg(0) {
				continue
			}
			w.adding = c.ID
			for _, step := range steps {
				w.link.send(session.Command{Verb: step[0], Subject: c.ID, Args: step[1:], Gesture: first.Gesture})
			}
			return true
		}
		return false
	}
}

// stretch sets the size of a scrolled [widgets.Group].
func stretch(scroll *container.Scroll, size fyne.Size) {
	if group, ok := scroll.Content.(*fyne.Container); ok {
		if layout, ok := group.Layout.(*widgets.Arranged); ok && layout.Least != size {
			layout.Least = size
			scroll.Refresh()
		}
	}
}

// replace changes what a container holds, if that is any different.
func replace(c *fyne.Container, objects ...fyne.CanvasObject) {
	if !slices.Equal(c.Objects, objects) {
		c.Objects = objects
		c.Layout.Layout(objects, c.Size())
		canvas.Refresh(c)
	}
}
