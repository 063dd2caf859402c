package rack

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"

	"tutti/engine/session"
	"tutti/internal/widgets"
	"tutti/ui/internal/kit"
)

// strip is one channel, from top to bottom as its sound flows.
type strip struct {
	widgets.Base
	k       *kit.Kit
	links   Links
	channel *session.Channel

	back, band            *canvas.Rectangle
	name, output          *widgets.Button
	chain                 *chain
	pan                   *widgets.Bar
	fader                 *widgets.Fader
	meter                 *widgets.Meter
	mute, solo, arm, live *widgets.Button
}

func newStrip(k *kit.Kit, links Links, c *session.Channel) *strip {
	s := &strip{
		k: k, links: links, channel: c,
		back:  widgets.Box(widgets.Panel, 6),
		band:  widgets.Box(widgets.Panel, 2),
		chain: newChain(k, links),
		pan:   widgets.NewBar(session.Control("pan"), stripWidth),
		fader: widgets.NewFader(session.Control("gain_db")),
		meter: widgets.NewMeter(),
		mute:  k.Toggle("M", "Mute", widgets.Accent, c.ID, "mute"),
		solo:  k.Toggle("S", "Solo", widgets.Blue, c.ID, "solo"),
		arm:   k.Toggle("R", "Arm: this channel gets a take of its own, before the fader", widgets.Red, c.ID, "record"),
		live:  k.Toggle("Live", "Live: for the instrument in your hands. It is never delayed to wait for other channels.", widgets.Green, c.ID, "live"),
	}
	s.name = widgets.NewMenuButton("", "Rename, move, copy or remove this channel, or choose its MIDI", s.menu)
	s.name.Rest = widgets.Panel
	s.name.Menu = s.menu
	s.output = widgets.NewMenuButton("", "Where this channel goes", s.outputs)
	k.Bind(&s.fader.Dial, c.ID, "gain_db")
	k.Bind(&s.pan.Dial, c.ID, "pan")
	s.pan.Spell = spellPan
	if c.Name == session.Master {
		s.solo.Hide()
		s.arm.Hide()
		s.live.Hide()
		s.mute.SetText("Mute")
		s.name.SetIcon(nil)
	}
	s.Init(s, fyne.Size{}, s.arrange, s.back, s.name, s.band, s.chain, s.output, s.pan, s.fader, s.meter, s.mute, s.solo, s.arm, s.live)
	return s
}

func spellPan(x float64) string {
	percent := math.Round(x * 100)
	switch {
	case percent < 0:
		return fmt.Sprintf("L %g", -percent)
	case percent > 0:
		return fmt.Sprintf("R %g", percent)
	default:
		return "centre"
	}
}

func (s *strip) arrange(size fyne.Size) {
	const inset = 6
	width := size.Width - 2*inset
	widgets.Place(s.back, 0, 0, size.Width, size.Height)
	widgets.Place(s.band, inset, 30, width, 3)
	widgets.Place(s.name, inset, 3, width, 26)

	buttons := widgets.Row{X: inset, Y: size.Height - 32, Height: 26, Gap: 3}
	if !s.solo.Visible() {
		buttons.Next(s.mute, width)
	} else {
		for _, b := range []*widgets.Button{s.mute, s.solo, s.arm} {
			buttons.Next(b, 28)
		}
		buttons.Next(s.live, width-93)
	}
	level := min(max(size.Height*0.55-90, 116), 340)
	top := buttons.Y - level - 2
	widgets.Place(s.fader, inset, top, 88, level)
	widgets.Place(s.meter, size.Width-inset-38, top, 38, level)
	widgets.Place(s.pan, inset, top-26, width, 20)
	widgets.Place(s.output, inset, top-52, width, 22)
	widgets.Place(s.chain, inset, 39, width, top-52-41)
}

func (s *strip) show(c *session.Channel) {
	s.channel = c
	color := s.k.ColorOf(c.ID)
	widgets.Fill(s.band, widgets.Tint(color, 1))
	s.name.SetText(c.Name)
	s.chain.show(c)
	if to := s.k.State.Session.Channel(c.Output); to != nil {
		s.output.SetText("To " + to.Name)
	} else {
		s.output.SetText("To output " + c.Device)
	}
	s.pan.SetLook("Pan", color)
	s.pan.SetValue(c.Pan)
	s.fader.SetColor(color)
	s.fader.SetValue(c.GainDB)
	s.meter.SetDimmed(c.Mute)
	s.mute.SetOn(c.Mute)
	s.solo.SetOn(c.Solo)
	s.arm.SetOn(c.Record)
	s.live.SetOn(c.Live)
}

func (s *strip) menu() []*fyne.MenuItem {
	k, c := s.k, s.channel
	if c.Name == session.Master {
		return nil
	}
	channels := k.State.Session.Channels
	place := 1 + slices.IndexFunc(channels, func(other *session.Channel) bool { return other.ID == c.ID })
	left := k.Item("Move left", "move", c.ID, strconv.Itoa(place-1))
	left.Disabled = place == 1
	right := k.Item("Move right", "move", c.ID, strconv.Itoa(place+1))
	right.Disabled = place == len(channels)-1
	return []*fyne.MenuItem{
		fyne.NewMenuItem("Rename…", func() { k.Prompt(s.name, "Name", c.Name, kit.AnyText, c.ID, "name") }),
		fyne.NewMenuItem("MIDI…", func() { s.links.ChannelMIDI(c.ID) }),
		k.Switch("Closed to new notes", c.MIDI.Closed, c.ID, "closed"),
		left,
		right,
		k.Item("Duplicate", "copy", c.ID),
		fyne.NewMenuItemSeparator(),
		k.Item("Remove", "remove", c.ID),
	}
}

func (s *strip) outputs() []*fyne.MenuItem {
	k, c := s.k, s.channel
	items := k.PortMenu(s.output, "Output ", k.State.Device.Outputs, c.Device, c.ID, "device")
	if c.Name == session.Master {
		return items
	}
	channels := k.OtherChannels(c.ID, func(to *session.Channel) *fyne.MenuItem {
		return k.Option(to.Name, to.ID == c.Output, c.ID, "output", to.Name)
	})
	return slices.Concat(channels, []*fyne.MenuItem{fyne.NewMenuItemSeparator()}, items)
}
