package dialogs

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"tutti/engine/session"
	"tutti/internal/widgets"
	"tutti/nodes"
	"tutti/ui/internal/kit"
	"tutti/ui/internal/model"
)

// syncSettings is the dialog for Link and MIDI clock.
type syncSettings struct {
	k                          *kit.Kit
	source, startStop, clockIn *widgets.Button
	offset                     *widgets.Bar
	outs                       *fyne.Container
	rows                       map[string]*clockRow
}

type clockRow struct {
	fyne.CanvasObject
	send   *widgets.Button
	offset *widgets.Bar
}

func offsetBar(set func(ms string)) *widgets.Bar {
	b := widgets.NewBar(nodes.Param{Label: "Offset", Unit: "ms", Min: -250, Max: 250}, 2500)
	b.OnChange = func(ms float64, _ uint64) { set(strconv.FormatFloat(ms, 'f', -1, 64)) }
	b.SetLook("Later by", widgets.Blue)
	return b
}

// Sync opens the settings for Link and MIDI clock.
func Sync(k *kit.Kit) {
	s := &syncSettings{k: k, outs: container.NewVBox(), rows: map[string]*clockRow{}}
	s.source = widgets.NewMenuButton("", "", k.LeaderMenu)
	s.startStop = widgets.NewButton("", nil, "", func() { k.Do("sync", 0, fmt.Sprint("start_stop=", !k.State.Sync.StartStop)) })
	s.offset = offsetBar(func(ms string) { k.Do("sync", 0, "offset_ms="+ms) })
	s.clockIn = widgets.NewMenuButton("", "", func() (items []*fyne.MenuItem) {
		for _, name := range append([]string{session.AllPorts}, k.State.MIDIInputs()...) {
			items = append(items, widgets.Check(name, name == s.clockIn.Text(), k.Action("sync", 0, "clock_in="+name)))
		}
		return items
	})
	form := widget.NewForm(
		widget.NewFormItem("Leader", s.source),
		widget.NewFormItem("Offset to the leader", widgets.Group(fyne.NewSize(0, 26), s.offset.Resize, s.offset)),
		widget.NewFormItem("Link shares start and stop", s.startStop),
		widget.NewFormItem("Follow MIDI clock from", s.clockIn),
	)
	top := container.NewVBox(form, widget.NewSeparator(), widget.NewLabelWithStyle("Send MIDI clock to", fyne.TextAlignLeading, fyne.TextStyle{Bold: true}))
	content := container.NewBorder(top, nil, nil, nil, container.NewVScroll(s.outs))
	k.ShowLive("Sync settings", content, fyne.NewSize(620, 480), s.show)
}

func (s *syncSettings) show(state model.State) {
	sync := state.Sync
	for _, item := range s.k.LeaderMenu() {
		if item.Checked {
			s.source.SetText(item.Label)
		}
	}
	widgets.ShowSwitch(s.startStop, sync.StartStop)
	s.offset.SetValue(sync.OffsetMs)
	s.clockIn.SetText(cmp.Or(sync.ClockIn, session.AllPorts))
	names := state.MIDIOutputs(slices.Collect(maps.Keys(sync.ClockOut))...)
	var shown []fyne.CanvasObject
	for _, name := range names {
		if s.rows[name] == nil {
			s.rows[name] = s.newRow(name)
		}
		offset, on := sync.ClockOut[name]
		s.rows[name].send.SetOn(on)
		s.rows[name].offset.SetValue(offset)
		shown = append(shown, s.rows[name].CanvasObject)
	}
	if len(shown) == 0 {
		shown = append(shown, widget.NewLabel("There is no MIDI output."))
	}
	widgets.Replace(s.outs, shown...)
}

func (s *syncSettings) newRow(port string) *clockRow {
	r := &clockRow{offset: offsetBar(func(ms string) { s.k.Do("clock", 0, ms, port) })}
	r.send = widgets.NewButton(port, nil, "", func() {
		if r.send.On() {
			s.k.Do("clock", 0, "off", port)
		} else {
			s.k.Do("clock", 0, "0", port)
		}
	})
	r.CanvasObject = container.NewGridWithColumns(2, r.send, r.offset)
	return r
}
