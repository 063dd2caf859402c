package dialogs

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"

	"tutti/engine/session"
	"tutti/internal/media/midi"
	"tutti/internal/widgets"
	"tutti/nodes"
	"tutti/ui/internal/kit"
	"tutti/ui/internal/model"
)

// ChannelMIDI opens the dialog in which a channel picks its MIDI.
func ChannelMIDI(k *kit.Kit, id session.ID) {
	inputs := newTickList(k, id, "midi_in", func(ticked []string) []string {
		return append([]string{session.AllPorts}, k.State.MIDIInputs(ticked...)...)
	})
	outputs := newTickList(k, id, "midi_out", func(ticked []string) []string { return k.State.MIDIOutputs(ticked...) })
	targets := newTickList(k, id, "midi_to", func([]string) (names []string) {
		for _, c := range k.State.Session.Channels {
			if c.ID != id {
				names = append(names, c.Name)
			}
		}
		return names
	})
	knob := func(key string, p nodes.Param, spell func(int) string) *widgets.Knob {
		p.Kind = nodes.Integer
		control := widgets.NewKnob(p, k.ColorOf(id))
		k.Bind(&control.Dial, id, key)
		control.Spell = func(x float64) string { return spell(int(x)) }
		return control
	}
	channel := knob("midi_channel", nodes.Param{Label: "MIDI channel", Max: 16}, spellMIDIChannel)
	low := knob("key_low", nodes.Param{Label: "Lowest key", Max: 127}, midi.NoteName)
	high := knob("key_high", nodes.Param{Label: "Highest key", Max: 127, Default: nodes.Value{Number: 127}}, midi.NoteName)
	transpose := knob("transpose", nodes.Param{Label: "Transpose", Min: -48, Max: 48}, strconv.Itoa)
	closed := k.Toggle("Closed to new notes", "Notes that are held ring on. A scene can switch sounds this way.", widgets.Accent, id, "closed")

	content := container.NewVBox(
		inputs.row("Listens to the ports"),
		container.NewGridWrap(fyne.NewSize(116, 104), channel, low, high, transpose),
		closed,
		targets.row("Passes it on to the channels"),
		outputs.row("and to the ports"),
	)
	k.ShowLive("MIDI for "+k.State.Session.Channel(id).Name, content, fyne.NewSize(530, 376), func(state model.State) {
		c := state.Session.Channel(id)
		if c == nil {
			return
		}
		inputs.show(c.MIDI.In)
		channel.SetValue(float64(c.MIDI.Channel))
		low.SetValue(float64(c.MIDI.Low))
		high.SetValue(float64(c.MIDI.High))
		transpose.SetValue(float64(c.MIDI.Transpose))
		closed.SetOn(c.MIDI.Closed)
		targets.show(state.ChannelNames(c.MIDI.To))
		outputs.show(c.MIDI.Out)
	})
}

func spellMIDIChannel(n int) string {
	if n == 0 {
		return "all"
	}
	return strconv.Itoa(n)
}

// tickList is a menu button for a key whose value is any number of names.
type tickList struct {
	button *widgets.Button
	ticked []string
}

func newTickList(k *kit.Kit, subject session.ID, key string, offered func(ticked []string) []string) *tickList {
	l := &tickList{}
	l.button = widgets.NewMenuButton("", "Tick as many as you like", func() (items []*fyne.MenuItem) {
		for _, name := range offered(l.ticked) {
			next := slices.Clone(l.ticked)
			i := slices.Index(next, name)
			if i >= 0 {
				next = slices.Delete(next, i, i+1)
			} else {
				next = append(next, name)
			}
			items = append(items, k.Option(name, i >= 0, subject, key, session.Names(next)))
		}
		return items
	})
	return l
}

func (l *tickList) row(title string) fyne.CanvasObject {
	return container.NewGridWithColumns(2, widgets.NewLabel(title, 13, widgets.Text), l.button)
}

func (l *tickList) show(ticked []string) {
	l.ticked = ticked
	l.button.SetText(cmp.Or(strings.Join(ticked, ", "), "none"))
}
