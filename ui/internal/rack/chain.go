package rack

import (
	"fmt"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"

	"tutti/engine/session"
	"tutti/internal/widgets"
	"tutti/nodes"
	"tutti/ui/internal/kit"
	"tutti/ui/internal/model"
)

const (
	rowGap       = 3
	slotHeight   = 24
	slotPitch    = slotHeight + rowGap
	sendHeight   = 20
	sendPitch    = sendHeight + rowGap
	buttonHeight = 22
)

// chain is a strip's nodes and sends. When they do not fit they scroll, above the two
// buttons that add them.
type chain struct {
	widgets.Base
	k                *kit.Kit
	channel          *session.Channel
	slots            map[session.ID]*slot
	sends            map[session.ID]*widgets.Bar
	addNode, addSend *widgets.Button
	midi             *widgets.Button
	list             *fyne.Container
	scroll           *container.Scroll
}

func newChain(k *kit.Kit, links Links) *chain {
	c := &chain{k: k, channel: &session.Channel{}, list: widgets.Loose()}
	c.addNode = widgets.NewButton("+ Node", nil, "Add an effect or a source", func() {
		links.PickNode(c.channel.ID, c.addNode)
	})
	c.addSend = widgets.NewButton("+ Send", nil, "Send a share of this channel to another", func() {
		widgets.DropMenu(c.addSend, k.OtherChannels(c.channel.ID, func(to *session.Channel) *fyne.MenuItem {
			return k.Item(to.Name, "send", c.channel.ID, to.Name)
		}))
	})
	c.midi = widgets.NewButton("", nil, "Choose this channel's MIDI ports, key range and transposition", func() {
		links.ChannelMIDI(c.channel.ID)
	})
	for _, b := range []*widgets.Button{c.addNode, c.addSend, c.midi} {
		b.Rest = widgets.Well
	}
	c.scroll = container.NewVScroll(c.list)
	c.Init(c, fyne.Size{}, func(fyne.Size) { c.show(c.channel) }, c.scroll, c.addNode, c.addSend)
	return c
}

func (c *chain) show(channel *session.Channel) {
	c.channel = channel
	width := c.Size().Width
	var rows []fyne.CanvasObject
	var y float32
	c.midi.SetText(midiSummary(c.k.State, channel))
	c.midi.SetOn(channel.MIDI.Closed)
	if c.midi.Text() != "" {
		widgets.Place(c.midi, 0, y, width, sendHeight)
		rows = append(rows, c.midi)
		y += sendPitch
	}

	var addedFoot float32 // This is the lower edge of a node that has just been added.
	slots := map[session.ID]*slot{}
	for i, n := range channel.Nodes {
		s := c.slots[n.ID]
		if s == nil {
			s = newSlot(c.k)
			if n.ID == c.k.Selected && c.slots != nil {
				addedFoot = y + slotHeight
			}
		}
		s.show(channel, i)
		if !s.dragging {
			widgets.Place(s, 0, y, width, slotHeight)
			s.chainTop = y - float32(i)*slotPitch
		}
		slots[n.ID] = s
		rows = append(rows, s)
		y += slotPitch
	}
	c.slots = slots

	room, buttonsY := c.Size().Height, y
	if y+buttonHeight+float32(len(channel.Sends))*sendPitch > room {
		buttonsY = room - buttonHeight
		room = buttonsY - rowGap
	} else {
		y += slotPitch
	}
	half := (width - rowGap) / 2
	widgets.Place(c.scroll, 0, 0, width, room)
	widgets.Place(c.addNode, 0, buttonsY, half, buttonHeight)
	widgets.Place(c.addSend, half+rowGap, buttonsY, half, buttonHeight)

	sends := map[session.ID]*widgets.Bar{}
	for _, send := range channel.Sends {
		bar := c.sends[send.ID]
		if bar == nil {
			bar = c.newSend(send.ID)
		}
		c.showSend(bar, send)
		widgets.Place(bar, 0, y, width, sendHeight)
		sends[send.ID] = bar
		rows = append(rows, bar)
		y += sendPitch
	}
	c.sends = sends

	widgets.Replace(c.list, rows...)
	widgets.Stretch(c.scroll, fyne.NewSize(0, y-rowGap))
	if addedFoot > room && room > 0 {
		c.scroll.ScrollToOffset(fyne.NewPos(0, addedFoot-room))
	}
}

func (c *chain) newSend(id session.ID) *widgets.Bar {
	p := session.Control("gain_db")
	p.Label = "Send"
	bar := widgets.NewBar(p, stripWidth)
	bar.OnChange = c.k.Setter(id, "gain_db")
	bar.Spell = func(db float64) string {
		if db == p.Min {
			return p.MinLabel
		}
		return fmt.Sprintf("%.1f", db)
	}
	return bar
}

func (c *chain) showSend(bar *widgets.Bar, send session.Send) {
	k := c.k
	name := k.State.Session.Channel(send.To).Name
	if send.Pre {
		name += " (pre)"
	}
	bar.SetLook(name, k.ColorOf(send.To))
	bar.SetValue(send.GainDB)
	bar.Menu = func() []*fyne.MenuItem {
		return append(k.LearnMenu(send.ID, "gain_db")(),
			k.Switch("Before the fader", send.Pre, send.ID, "pre"),
			k.Item("Remove", "remove", send.ID))
	}
}

// midiSummary says in a strip's few words what a channel does with MIDI, or is
// "" if it has nothing to do with it.
func midiSummary(state model.State, c *session.Channel) string {
	if c.MIDI.Closed {
		return "No new notes"
	}
	if len(c.MIDI.In) > 0 {
		return "MIDI from " + strings.Join(c.MIDI.In, ", ")
	}
	if to := slices.Concat(state.ChannelNames(c.MIDI.To), c.MIDI.Out); len(to) > 0 {
		return "MIDI to " + strings.Join(to, ", ")
	}
	if slices.ContainsFunc(c.Nodes, needsMIDI) {
		return "MIDI: no port"
	}
	return ""
}

// needsMIDI is false for a drum machine, which hears MIDI but plays by itself.
func needsMIDI(n *session.Node) bool {
	t := model.TypeOf(n)
	return t.Hears && t.Display != nodes.ShowSteps
}
