package ui

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/dialog"

	"tutti/engine/session"
	"tutti/internal/media/midi"
	"tutti/internal/widgets"
	"tutti/nodes"
)

// portNames lists the MIDI ports that are there, and others that are remembered.
func (w *window) portNames(output bool, remembered []string) []string {
	names := slices.Clone(remembered)
	for _, p := range w.state.Ports {
		if p.Output == output {
			names = append(names, p.Name)
		}
	}
	slices.Sort(names)
	return slices.DeleteFunc(slices.Compact(names), func(name string) bool { return name == session.AllPorts })
}

func (w *window) channelNames(ids []session.ID) (names []string) {
	for _, id := range ids {
		names = append(names, w.state.Session.Channel(id).Name)
	}
	return names
}

// midiSummary says in a strip's few words what a channel does with MIDI, or is
// "" if it has nothing to do with it.
func (w *window) midiSummary(c *session.Channel) string {
	if len(c.MIDI.In) > 0 {
		return "MIDI from " + strings.Join(c.MIDI.In, ", ")
	}
	if to := slices.Concat(w.channelNames(c.MIDI.To), c.MIDI.Out); len(to) > 0 {
		return "MIDI to " + strings.Join(to, ", ")
	}
	if slices.ContainsFunc(c.Nodes, func(n *session.Node) bool { return w.typeOf(n).Hears && w.typeOf(n).Display != nodes.ShowSteps }) {
		return "MIDI: no port"
	}
	return ""
}

// showChannelMIDI opens the dialog in which a channel picks its MIDI.
func (w *window) showChannelMIDI(id session.ID) {
	var shows []func(session.MIDI)
	list := func(title, key string, chosen func(session.MIDI) []string, offered func(chosen []string) []string) fyne.CanvasObject {
		var now []string
		b := widgets.NewMenuButton("", "Tick as many as you like", func() (items []*fyne.MenuItem) {
			for _, name := range offered(now) {
				next := slices.DeleteFunc(slices.Clone(now), func(other string) bool { return other == name })
				if len(next) == len(now) {
					next = append(next, name)
				}
				items = append(items, w.option(name, len(next) < len(now), id, key, session.Names(next)))
			}
			return items
		})
		shows = append(shows, func(m session.MIDI) {
			now = chosen(m)
			b.SetText(cmp.Or(strings.Join(now, ", "), "none"))
		})
		return container.NewGridWithColumns(2, widgets.NewLabel(title, 13, widgets.Text), b)
	}
	knob := func(label, key string, least, start, most float64, spell func(int) string, value func(session.MIDI) int) fyne.CanvasObject {
		k := widgets.NewKnob(nodes.Param{Label: label, Kind: nodes.Integer, Min: least, Max: most, Default: nodes.Value{Number: start}}, w.colorOf(id))
		k.OnChange, k.Spell = w.setter(id, key), func(x float64) string { return spell(int(x)) }
		shows = append(shows, func(m session.MIDI) { k.SetValue(float64(value(m))) })
		return k
	}
	content := container.NewVBox(
		list("Listens to the ports", "midi_in", func(m session.MIDI) []string { return m.In },
			func(now []string) []string { return append([]string{session.AllPorts}, w.portNames(false, now)...) }),
		container.NewGridWrap(fyne.NewSize(116, 104),
			knob("MIDI channel", "midi_channel", 0, 0, 16, func(n int) string { return map[bool]string{true: "all", false: strconv.Itoa(n)}[n == 0] },
				func(m session.MIDI) int { return m.Channel }),
			knob("Lowest key", "key_low", 0, 0, 127, midi.NoteName, func(m session.MIDI) int { return m.Low }),
			knob("Highest key", "key_high", 0, 127, 127, midi.NoteName, func(m session.MIDI) int { return m.High }),
			knob("Transpose", "transpose", -48, 0, 48, strconv.Itoa, func(m session.MIDI) int { return m.Transpose })),
		list("Passes it on to the channels", "midi_to", func(m session.MIDI) []string { return w.channelNames(m.To) }, func([]string) (names []string) {
			for _, c := range w.state.Session.Channels {
				if c.ID != id {
					names = append(names, c.Name)
				}
			}
			return names
		}),
		list("and to the ports", "midi_out", func(m session.MIDI) []string { return m.Out }, func(now []string) []string { return w.portNames(true, now) }),
	)
	w.showWhileOpen(dialog.NewCustom("MIDI for "+w.state.Session.Channel(id).Name, "Close", content, w), fyne.NewSize(530, 340), func() {
		for _, show := range shows {
			if c := w.state.Session.Channel(id); c != nil {
				show(c.MIDI)
			}
		}
	})
}
