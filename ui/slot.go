package ui

import (
	"math"
	"strconv"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/theme"

	"tutti/engine/session"
	"tutti/internal/widgets"
)

// lampWidth is the part of a slot in which a click bypasses the node.
const lampWidth = 22

// slot is one node in a strip.
type slot struct {
	widgets.Base
	widgets.Hinted
	w            *window
	node         *session.Node
	index, count int
	dragging     bool
	tapped       time.Time
	top          float32 // of the first slot in its chain

	back, lamp, load *canvas.Rectangle
	name, badge      *widgets.Label
}

func newSlot(w *window) *slot {
	s := &slot{
		w: w, load: widgets.Box(widgets.Yellow, 1), back: widgets.Box(widgets.Raised, 4), lamp: widgets.Box(widgets.Faint, 5),
		name: widgets.NewLabel("", 12, widgets.Text), badge: widgets.NewLabel("", 10, widgets.Dim).Right(),
	}
	s.Init(s, fyne.Size{}, s.arrange, s.back, s.load, s.lamp, s.name, s.badge)
	return s
}

func (s *slot) arrange(size fyne.Size) {
	badge := s.badge.Width()
	widgets.Place(s.back, 0, 0, size.Width, size.Height)
	widgets.Place(s.lamp, 7, size.Height/2-5, 10, 10)
	widgets.Place(s.name, lampWidth+1, 0, size.Width-lampWidth-badge-9, size.Height)
	widgets.Place(s.badge, size.Width-badge-5, 0, badge, size.Height)
}

func (s *slot) show(c *session.Channel, index int) {
	w, n := s.w, c.Nodes[index]
	s.node, s.index, s.count = n, index, len(c.Nodes)
	state, color := w.state.Nodes[n.ID], w.colorOf(c.ID)
	back, lamp, ink := theme.Color(widgets.Raised), color, widgets.Text
	if n.ID == w.selected {
		back = widgets.Tint(color, 0.3)
	}
	if n.Bypass {
		lamp, ink = widgets.Well, widgets.Dim
	}
	s.Hint = "Click to edit, drag to reorder, right-click for more. The lamp bypasses."
	switch {
	case state.Fault != "":
		s.Hint, lamp = state.Fault, widgets.Red
		s.badge.Set("fault", widgets.Red)
	case n.Latency != nil:
		s.badge.Set(w.ms(state.Latency), widgets.Yellow)
	case state.Latency > 0:
		s.badge.Set(w.ms(state.Latency), widgets.Blue)
	default:
		s.badge.SetText("")
	}
	widgets.Fill(s.back, back)
	widgets.Fill(s.lamp, widgets.Tint(lamp, 1))
	s.name.Set(w.typeOf(n).Title, ink)
	s.Redraw()
}

// showLoad draws a line along the foot, as long as the node's share of a core.
func (s *slot) showLoad(load float32) {
	size := s.Size()
	widgets.Place(s.load, 2, size.Height-2, 2*float32(int(min(load, 1)*(size.Width-4)/2)), 2)
}

func (s *slot) Tapped(e *fyne.PointEvent) {
	if e.Position.X < lampWidth {
		s.w.do("set", s.node.ID, "bypass", strconv.FormatBool(!s.node.Bypass))
		return
	}
	// Fyne's own double tap would hold back every single one.
	if s.w.choose(s.node.ID); time.Since(s.tapped) < 400*time.Millisecond && s.w.typeOf(s.node).Window {
		s.w.do("show", s.node.ID)
	}
	s.tapped = time.Now()
}

func (s *slot) TappedSecondary(e *fyne.PointEvent) {
	w, id := s.w, s.node.ID
	up, down := w.item("Move up", "move", id, strconv.Itoa(s.index)), w.item("Move down", "move", id, strconv.Itoa(s.index+2))
	up.Disabled, down.Disabled = s.index == 0, s.index == s.count-1
	apart := w.state.Nodes[id].Isolated
	isolate := w.option("Isolated from the engine", apart, id, "isolate", strconv.FormatBool(!apart))
	isolate.Disabled = s.node.Kind == nil || s.node.Kind.Format == "App"
	widgets.PopMenu(s, e.AbsolutePosition, []*fyne.MenuItem{
		w.option("Bypass", s.node.Bypass, id, "bypass", strconv.FormatBool(!s.node.Bypass)), w.item("MIDI learn for bypass", "learn", id, "bypass"), up, down,
		isolate, w.item("Reload", "reload", id), fyne.NewMenuItemSeparator(), w.item("Remove", "remove", id),
	})
}

func (s *slot) Dragged(e *fyne.DragEvent) {
	s.dragging = true
	s.Move(fyne.NewPos(4, min(max(s.Position().Y+e.Dragged.DY, s.top), s.top+float32(s.count-1)*slotPitch)))
}

func (s *slot) DragEnd() {
	s.dragging = false
	if to := int(math.Round(float64((s.Position().Y - s.top) / slotPitch))); to != s.index {
		s.w.do("move", s.node.ID, strconv.Itoa(to+1))
	}
	s.w.choose(s.node.ID)
}
