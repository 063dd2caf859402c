package dialogs

import (
	"cmp"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"

	"tutti/engine/session"
	"tutti/internal/widgets"
	"tutti/nodes"
	"tutti/ui/internal/kit"
	"tutti/ui/internal/model"
)

var mappingColumns = [...]struct {
	title string
	width float32
}{{"Moves", 230}, {"Message", 130}, {"From", 160}, {"Mode", 130}, {"Curve", 112}, {"Lowest", 84}, {"Highest", 84}, {"", 30}}

func mappingRow(cells ...fyne.CanvasObject) *fyne.Container {
	return widgets.Group(fyne.NewSize(990, 26), func(size fyne.Size) {
		row := widgets.Row{Height: size.Height, Gap: 4}
		for i, cell := range cells {
			row.Next(cell, mappingColumns[i].width)
		}
	}, cells...)
}

// Mappings opens the dialog that lists and edits what MIDI controls move.
func Mappings(k *kit.Kit) {
	var titles []fyne.CanvasObject
	for _, column := range mappingColumns {
		titles = append(titles, widgets.NewLabel(column.title, 12, widgets.Dim))
	}
	rows := container.NewVBox()
	programs := widgets.NewMenuButton("", "Leave the other MIDI channels' program changes to the instruments", func() []*fyne.MenuItem { return sceneProgramsMenu(k) })
	content := container.NewBorder(mappingRow(titles...), sceneProgramsRow(programs), nil, nil, container.NewVScroll(rows))
	var shown *session.Session
	k.ShowLive("MIDI mappings", content, fyne.NewSize(1050, 480), func(state model.State) {
		programs.SetText(sceneProgramsText(state.Session.ScenePrograms))
		if shown != nil && slices.Equal(state.Session.Mappings, shown.Mappings) {
			return
		}
		shown = state.Session
		rows.Objects = nil
		for _, m := range shown.Mappings {
			rows.Add(editMapping(k, m))
		}
		if len(shown.Mappings) == 0 {
			rows.Add(widgets.NewLabel("None yet. Right-click any knob, fader or button, choose MIDI learn, and move the control.", 13, widgets.Text))
		}
		rows.Refresh()
	})
}

func sceneProgramsRow(choice *widgets.Button) *fyne.Container {
	label := widgets.NewLabel("Program changes recall scenes", 12, widgets.Text)
	return widgets.Group(fyne.NewSize(0, 26), func(size fyne.Size) {
		row := widgets.Row{Height: size.Height, Gap: 4}
		row.Next(label, mappingColumns[0].width)
		row.Next(choice, 180)
	}, label, choice)
}

func sceneProgramsText(p session.ScenePrograms) string {
	switch p {
	case session.AllPrograms:
		return "On any MIDI channel"
	case session.NoPrograms:
		return "Never"
	default:
		return "On MIDI channel " + p.String()
	}
}

func sceneProgramsMenu(k *kit.Kit) (items []*fyne.MenuItem) {
	for p := session.NoPrograms; p <= 16; p++ {
		items = append(items, k.Option(sceneProgramsText(p), p == k.State.Session.ScenePrograms, 0, "scene_programs", p.String()))
	}
	return items
}

func editMapping(k *kit.Kit, m session.Mapping) fyne.CanvasObject {
	dial, _ := k.State.Session.Dial(m.Target)
	typed := func(text, hint, now string, p nodes.Param, key string) *widgets.Button {
		b := widgets.NewButton(text, nil, hint, nil)
		b.OnTap = func() { k.Prompt(b, hint, now, p, m.ID, key) }
		return b
	}
	rangeEnd := func(x float64, key string) *widgets.Button {
		p := dial.Param
		p.Kind = nodes.Number
		b := typed(widgets.Spell(dial.Param, x), "The value at this end", p.Format(nodes.Value{Number: x}), p, key)
		b.SetEnabled(!dial.Button)
		return b
	}
	menu := func(now, hint, key string, choices []string) *widgets.Button {
		return widgets.NewMenuButton(now, hint, func() (items []*fyne.MenuItem) {
			for _, choice := range choices {
				items = append(items, k.Option(choice, choice == now, m.ID, key, choice))
			}
			return items
		})
	}
	const modeHint = "Absolute takes over once it meets the value. The relative modes are for endless encoders, and latching for a switch that stays on."
	curve := menu(string(cmp.Or(m.Curve, session.Linear)), "Exponential starts slowly, and logarithmic fast", "curve", session.Curves())
	curve.SetEnabled(!dial.Button && dial.Kind != nodes.Switch)
	return mappingRow(
		widgets.NewLabel(k.State.TargetName(m.Target), 12, widgets.Text),
		typed(m.Message.String(), "cc, cc14, nrpn, note, program, bend, pressure or keypressure; the channel; the number", m.Message.String(), kit.AnyText, "message"),
		menu(cmp.Or(m.Port, session.AllPorts), "The port", "port", append([]string{session.AllPorts}, k.State.MIDIInputs()...)),
		menu(string(m.Mode), modeHint, "mode", session.Modes()),
		curve,
		rangeEnd(m.Min, "min"),
		rangeEnd(m.Max, "max"),
		widgets.NewButton("", theme.DeleteIcon(), "Remove this mapping", k.Action("remove", m.ID)),
	)
}
