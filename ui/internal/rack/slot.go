package rack

import (
	"cmp"
	"math"
	"strconv"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/theme"

	"tutti/engine/session"
	"tutti/internal/widgets"
	"tutti/ui/internal/kit"
	"tutti/ui/internal/model"
)

const (
	// lampWidth is the part of a slot in which a click bypasses the node.
	lampWidth = 22
	// doubleTap is the longest time between the clicks of a double click.
	doubleTap = 400 * time.Millisecond
)

// slot is one node in a strip.
type slot struct {
	widgets.Base
	widgets.Hinted
	k    *kit.Kit
	node *session.Node
	// index is the node's place among the count nodes of its channel.
	index, count int
	// chainTop is where the chain's first slot lies, which a drag cannot pass.
	chainTop float32
	dragging bool
	lastTap  time.Time

	back, lamp, load *canvas.Rectangle
	name, badge      *widgets.Label
}

func newSlot(k *kit.Kit) *slot {
	s := &slot{
		k:     k,
		back:  widgets.Box(widgets.Raised, 4),
		lamp:  widgets.Box(widgets.Faint, 5),
		load:  widgets.Box(widgets.Yellow, 1),
		name:  widgets.NewLabel("", 12, widgets.Text),
		badge: widgets.NewLabel("", 10, widgets.Dim).Right(),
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
	k, n := s.k, c.Nodes[index]
	s.node = n
	s.index, s.count = index, len(c.Nodes)
	color := k.ColorOf(c.ID)
	back := theme.Color(widgets.Raised)
	if n.ID == k.Selected {
		back = widgets.Tint(color, 0.3)
	}
	lamp, ink := color, widgets.Text
	if n.Bypass {
		lamp, ink = widgets.Well, widgets.Dim
	}
	s.Hint = cmp.Or(k.State.NodeTrouble(n.ID), "Click to edit, drag to reorder, right-click for more. The lamp bypasses.")
	state := k.State.Nodes[n.ID]
	switch {
	case state.Loading && state.Fault != "":
		lamp, ink = widgets.Red, widgets.Dim
		s.badge.Set("stuck", widgets.Red)
	case state.Loading:
		lamp, ink = widgets.Yellow, widgets.Dim
		s.badge.Set("loading", widgets.Yellow)
	case state.Fault != "":
		lamp = widgets.Red
		s.badge.Set("fault", widgets.Red)
	case n.Latency != nil:
		s.badge.Set(k.State.Ms(state.Latency), widgets.Yellow)
	case state.Latency > 0:
		s.badge.Set(k.State.Ms(state.Latency), widgets.Blue)
	default:
		s.badge.SetText("")
	}
	widgets.Fill(s.back, back)
	widgets.Fill(s.lamp, widgets.Tint(lamp, 1))
	s.name.Set(model.TypeOf(n).Title, ink)
	s.Redraw()
}

// showLoad draws a line along the foot, as long as the node's share of a core. It
// grows in steps of two pixels, so that a steady load costs no repaint.
func (s *slot) showLoad(load float32) {
	size := s.Size()
	steps := int(min(load, 1) * (size.Width - 4) / 2)
	widgets.Place(s.load, 2, size.Height-2, 2*float32(steps), 2)
}

func (s *slot) menu() []*fyne.MenuItem {
	k, id := s.k, s.node.ID
	place := s.index + 1
	up := k.Item("Move up", "move", id, strconv.Itoa(place-1))
	up.Disabled = place == 1
	down := k.Item("Move down", "move", id, strconv.Itoa(place+1))
	down.Disabled = place == s.count
	isolate := k.Switch("Isolated from the engine", k.State.Nodes[id].Isolated, id, "isolate")
	isolate.Disabled = s.node.Kind == nil || s.node.Kind.Format == "App"
	return []*fyne.MenuItem{
		k.Switch("Bypass", s.node.Bypass, id, "bypass"),
		k.Item("MIDI learn for bypass", "learn", id, "bypass"),
		up,
		down,
		isolate,
		k.Item("Reload", "reload", id),
		fyne.NewMenuItemSeparator(),
		k.Item("Remove", "remove", id),
	}
}

func (s *slot) Tapped(e *fyne.PointEvent) {
	if e.Position.X < lampWidth {
		s.k.Do("set", s.node.ID, "bypass", strconv.FormatBool(!s.node.Bypass))
		return
	}
	s.k.Select(s.node.ID)
	// The double click is timed here, since Fyne's own would delay every single one.
	if time.Since(s.lastTap) < doubleTap && model.TypeOf(s.node).Window {
		s.k.Do("show", s.node.ID)
	}
	s.lastTap = time.Now()
}

func (s *slot) TappedSecondary(e *fyne.PointEvent) { widgets.PopMenu(s, e.AbsolutePosition, s.menu()) }

func (s *slot) Dragged(e *fyne.DragEvent) {
	s.dragging = true
	lowest := s.chainTop + float32(s.count-1)*slotPitch
	s.Move(fyne.NewPos(4, min(max(s.Position().Y+e.Dragged.DY, s.chainTop), lowest)))
}

func (s *slot) DragEnd() {
	s.dragging = false
	to := int(math.Round(float64((s.Position().Y - s.chainTop) / slotPitch)))
	if to != s.index {
		s.k.Do("move", s.node.ID, strconv.Itoa(to+1))
	}
	s.k.Select(s.node.ID)
}
