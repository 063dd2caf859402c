package ui

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"

	"tutti/engine/session"
	"tutti/internal/widgets"
)

// strip is one channel, from top to bottom as its sound flows.
type strip struct {
	widgets.Base
	w       *window
	channel *session.Channel

	back, band            *canvas.Rectangle
	name, output          *widgets.Button
	chain                 *chain
	pan                   *widgets.Bar
	fader                 *widgets.Fader
	meter                 *widgets.Meter
	mute, solo, arm, live *widgets.Button
}

func newStrip(w *window, c *session.Channel) *strip {
	s := &strip{
		w: w, channel: c, back: widgets.Box(widgets.Panel, 6), band: widgets.Box(widgets.Panel, 2), chain: newChain(w),
		pan: widgets.NewBar(session.Control("pan"), stripWidth), fader: widgets.NewFader(session.Control("gain_db")), meter: widgets.NewMeter(),
		mute: w.toggle("M", "Mute", widgets.Accent, c.ID, "mute"),
		solo: w.toggle("S", "Solo", widgets.Blue, c.ID, "solo"),
		arm:  w.toggle("R", "Arm: this channel gets a take of its own, before the fader", widgets.Red, c.ID, "record"),
		live: w.toggle("Live", "Live: for the instrument in your hands. It is never delayed to wait for other channels.", widgets.Green, c.ID, "live"),
	}
	s.name = widgets.NewMenuButton("", "Rename, move, copy or remove this channel, or choose its MIDI", s.menu)
	s.name.Rest, s.name.Menu = widgets.Panel, s.menu
	s.output = widgets.NewMenuButton("", "Where this channel goes", s.outputs)
	w.bind(&s.fader.Dial, c.ID, "gain_db")
	w.bind(&s.pan.Dial, c.ID, "pan")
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
	if percent := math.Round(x * 100); percent < 0 {
		return fmt.Sprintf("L %g", -percent)
	} else if percent > 0 {
		return fmt.Sprintf("R %g", percent)
	}
	return "centre"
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
	color := s.w.colorOf(c.ID)
	widgets.Fill(s.band, widgets.Tint(color, 1))
	s.name.SetText(c.Name)
	s.chain.show(c)
	if to := s.w.state.Session.Channel(c.Output); to != nil {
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
	w, c := s.w, s.channel
	if c.Name == session.Master {
		return nil
	}
	channels := w.state.Session.Channels
	place := 1 + slices.IndexFunc(channels, func(other *session.Channel) bool { return other.ID == c.ID })
	left, right := w.item("Move left", "move", c.ID, strconv.Itoa(place-1)), w.item("Move right", "move", c.ID, strconv.Itoa(place+1))
	left.Disabled, right.Disabled = place == 1, place == len(channels)-1
	rename := fyne.NewMenuItem("Rename…", func() { w.prompt(s.name, "Name", c.Name, anyText, c.ID, "name") })
	return []*fyne.MenuItem{rename, fyne.NewMenuItem("MIDI…", func() { w.showChannelMIDI(c.ID) }), left, right, w.item("Duplicate", "copy", c.ID), fyne.NewMenuItemSeparator(), w.item("Remove", "remove", c.ID)}
}

func (s *strip) outputs() []*fyne.MenuItem {
	w, c := s.w, s.channel
	items := w.portMenu(s.output, "Output ", w.state.Device.Outputs, c.Device, c.ID, "device")
	if c.Name == session.Master {
		return items
	}
	return slices.Concat(w.others(c.ID, func(to *session.Channel) *fyne.MenuItem {
		return w.option(to.Name, to.ID == c.Output, c.ID, "output", to.Name)
	}), []*fyne.MenuItem{fyne.NewMenuItemSeparator()}, items)
}
