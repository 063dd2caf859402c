package rack

import (
	"slices"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"

	"tutti/engine/session"
	"tutti/internal/widgets"
	"tutti/ui/internal/kit"
	"tutti/ui/internal/model"
)

const (
	stripWidth = 148
	stripPitch = stripWidth + kit.Margin
)

// Links opens the other views that the rack leads to.
type Links struct {
	PickNode    func(channel session.ID, near fyne.CanvasObject)
	ChannelMIDI func(channel session.ID)
}

// Rack is the row of strips, with Master pinned at the right. Fyne's cost grows
// with every object, so only the strips in view exist.
type Rack struct {
	widgets.Base
	k      *kit.Kit
	links  Links
	strips map[session.ID]*strip
	row    *fyne.Container
	scroll *container.Scroll
	pinned *fyne.Container
	add    *widgets.Button
	// count is how many channels were last shown; one more means that one was added.
	count int
}

// New returns a rack that follows the model.
func New(k *kit.Kit, links Links) *Rack {
	r := &Rack{k: k, links: links, row: widgets.Loose(), pinned: container.NewStack()}
	r.add = widgets.NewButton("Add channel", theme.ContentAddIcon(), "Add a channel, or drop an audio or MIDI file anywhere", func() {
		widgets.DropMenu(r.add, r.templates())
	})
	r.scroll = container.NewHScroll(r.row)
	r.scroll.OnScrolled = func(fyne.Position) { r.show(k.State) }
	r.Init(r, fyne.Size{}, r.arrange, r.scroll, r.pinned)
	k.Changed.Listen(r.show)
	k.Pulsed.Listen(r.pulse)
	k.Focused.Listen(r.reveal)
	k.Renumbered.Listen(func(struct{}) { r.strips = nil })
	return r
}

func (r *Rack) arrange(size fyne.Size) {
	widgets.Place(r.scroll, 0, 0, size.Width-stripPitch-kit.Margin, size.Height)
	r.show(r.k.State)
}

func (r *Rack) show(state model.State) {
	s := state.Session
	channels := s.Channels[:len(s.Channels)-1]
	width := float32(len(channels))*stripPitch + stripWidth
	grew := len(channels) == r.count+1
	r.count = len(channels)
	widgets.Stretch(r.scroll, fyne.NewSize(width, 0))
	if grew {
		r.scroll.ScrollToOffset(fyne.NewPos(width, 0))
	}
	first := min(int(r.scroll.Offset.X/stripPitch), len(channels))
	last := min(int((r.scroll.Offset.X+r.scroll.Size().Width)/stripPitch)+1, len(channels))
	height := r.Size().Height
	if width > r.scroll.Size().Width {
		height -= 10 // Leave room for the scroll bar.
	}

	old := r.strips
	r.strips = map[session.ID]*strip{}
	stripFor := func(c *session.Channel) *strip {
		st := old[c.ID]
		if st == nil {
			st = newStrip(r.k, r.links, c)
		}
		r.strips[c.ID] = st
		st.show(c)
		return st
	}
	inView := []fyne.CanvasObject{r.add}
	for i := first; i < last; i++ {
		st := stripFor(channels[i])
		widgets.Place(st, float32(i)*stripPitch, 0, stripWidth, height)
		inView = append(inView, st)
	}
	widgets.Place(r.add, float32(len(channels))*stripPitch, 0, stripWidth-24, 32)
	widgets.Replace(r.row, inView...)
	widgets.Place(r.pinned, r.Size().Width-stripWidth, 0, stripWidth, height)
	widgets.Replace(r.pinned, stripFor(s.Master()))
}

// reveal scrolls to the strip that holds a node.
func (r *Rack) reveal(node session.ID) {
	s := r.k.State.Session
	if c := s.Channel(node); c != nil && r.strips[c.ID] == nil {
		r.scroll.ScrollToOffset(fyne.NewPos(float32(slices.Index(s.Channels, c))*stripPitch, 0))
	}
}

func (r *Rack) pulse(p model.Pulse) {
	if !r.Visible() {
		return
	}
	now := time.Now()
	for id, s := range r.strips {
		s.meter.SetPeaks(p.Levels[id], now)
		for node, slot := range s.chain.slots {
			slot.showLoad(p.Levels[node][1])
		}
	}
}

// templates are the kinds of channel that can be added.
func (r *Rack) templates() []*fyne.MenuItem {
	k := r.k
	set := func(key, value string) session.Command { return model.Command("set", 0, key, value) }
	add := func(typeName string) session.Command { return model.Command("add", 0, typeName) }
	template := func(label, name string, steps ...session.Command) *fyne.MenuItem {
		return fyne.NewMenuItem(label, func() { k.AddChannel(name, steps...) })
	}
	return []*fyne.MenuItem{
		template("Input (starts muted)", "Input", set("mute", "on"), set("live", "on"), add("input")),
		template("Synth", "Keys", set("midi_in", session.AllPorts), set("live", "on"), add("synth")),
		fyne.NewMenuItem("Audio or MIDI file…", func() {
			k.ChooseFile(func(path string) { k.Import(path) })
		}),
		fyne.NewMenuItem("Folder of stems…", func() {
			k.ChooseFolder(func(path string) { k.Import(path) })
		}),
		template("Drums", "Drums", add("drums")),
		template("Click", "Click", add("click")),
		template("Empty, or a bus", "Bus"),
	}
}
