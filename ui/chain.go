package ui

import (
	"fmt"
	"strconv"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"

	"tutti/engine/session"
	"tutti/internal/widgets"
)

const (
	slotHeight = 24
	slotPitch  = slotHeight + 3
	sendPitch  = 23
)

// chain is a strip's nodes and sends. When they do not fit they scroll, above the two
// buttons that add them.
type chain struct {
	widgets.Base
	w                *window
	channel          *session.Channel
	slots            map[session.ID]*slot
	sends            map[session.ID]*widgets.Bar
	addNode, addSend *widgets.Button
	midi             *widgets.Button
	list             *fyne.Container
	scroll           *container.Scroll
}

func newChain(w *window) *chain {
	c := &chain{w: w, channel: &session.Channel{}, list: widgets.Group(fyne.Size{}, func(fyne.Size) {})}
	c.addNode = widgets.NewButton("+ Node", nil, "Add an effect or a source", func() { w.pickNode(c.channel.ID, c.addNode) })
	c.addSend = widgets.NewButton("+ Send", nil, "Send a share of this channel to another", func() {
		widgets.DropMenu(c.addSend, w.others(c.channel.ID, func(to *session.Channel) *fyne.MenuItem { return w.item(to.Name, "send", c.channel.ID, to.Name) }))
	})
	c.midi = widgets.NewButton("", nil, "Choose this channel's MIDI ports, key range and transposition", func() { w.showChannelMIDI(c.channel.ID) })
	c.addNode.Rest, c.addSend.Rest, c.midi.Rest = widgets.Well, widgets.Well, widgets.Well
	c.scroll = container.NewVScroll(c.list)
	c.Init(c, fyne.Size{}, func(fyne.Size) { c.show(c.channel) }, c.scroll, c.addNode, c.addSend)
	return c
}

func (c *chain) show(channel *session.Channel) {
	c.channel = channel
	width, y := c.Size().Width, float32(0)
	slots, sends := map[session.ID]*slot{}, map[session.ID]*widgets.Bar{}
	var rows []fyne.CanvasObject
	reveal := float32(-1) // the foot of a node that has just been added
	if c.midi.SetText(c.w.midiSummary(channel)); c.midi.Text() != "" {
		widgets.Place(c.midi, 0, y, width, sendPitch-3)
		rows, y = append(rows, c.midi), y+sendPitch
	}
	for i, n := range channel.Nodes {
		s := c.slots[n.ID]
		if s == nil {
			if s = newSlot(c.w); n.ID == c.w.selected && c.slots != nil {
				reveal = y + slotHeight
			}
		}
		if s.show(channel, i); !s.dragging {
			widgets.Place(s, 0, y, width, slotHeight)
			s.top = y - float32(i)*slotPitch
		}
		slots[n.ID], rows, y = s, append(rows, s), y+slotPitch
	}
	room, buttons := c.Size().Height, y
	if y+22+float32(len(channel.Sends))*sendPitch > room {
		room, buttons = room-25, room-22
	} else {
		y += slotPitch
	}
	widgets.Place(c.scroll, 0, 0, width, room)
	widgets.Place(c.addNode, 0, buttons, width/2-1.5, 22)
	widgets.Place(c.addSend, width/2+1.5, buttons, width/2-1.5, 22)
	for _, send := range channel.Sends {
		bar := c.sends[send.ID]
		if bar == nil {
			bar = c.newSend(send.ID)
		}
		c.showSend(bar, send)
		widgets.Place(bar, 0, y, width, sendPitch-3)
		sends[send.ID], rows, y = bar, append(rows, bar), y+sendPitch
	}
	c.slots, c.sends = slots, sends
	replace(c.list, rows...)
	if stretch(c.scroll, fyne.NewSize(0, y-3)); reveal > room && room > 0 {
		c.scroll.ScrollToOffset(fyne.NewPos(0, reveal-room))
	}
}

func (c *chain) newSend(id session.ID) *widgets.Bar {
	p := session.Control("gain_db")
	p.Label = "Send"
	bar := widgets.NewBar(p, stripWidth)
	bar.OnChange = c.w.setter(id, "gain_db")
	bar.Spell = func(db float64) string {
		if db == p.Min {
			return p.MinLabel
		}
		return fmt.Sprintf("%.1f", db)
	}
	return bar
}

func (c *chain) showSend(bar *widgets.Bar, send session.Send) {
	w := c.w
	name := w.state.Session.Channel(send.To).Name
	if send.Pre {
		name += " (pre)"
	}
	bar.SetLook(name, w.colorOf(send.To))
	bar.SetValue(send.GainDB)
	bar.Menu = func() []*fyne.MenuItem {
		return append(w.learnMenu(send.ID, "gain_db")(),
			w.option("Before the fader", send.Pre, send.ID, "pre", strconv.FormatBool(!send.Pre)), w.item("Remove", "remove", send.ID))
	}
}
