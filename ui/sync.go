package ui

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/widget"

	"tutti/engine/control"
	"tutti/engine/session"
	"tutti/internal/widgets"
	"tutti/nodes"
)

func (w *window) sourceMenu() (items []*fyne.MenuItem) {
	for _, s := range []struct {
		source control.Source
		label  string
	}{{control.Internal, "Tutti leads"}, {control.Link, "Ableton Link"}, {control.MIDIClock, "Follow MIDI clock"}} {
		items = append(items, widgets.Check(s.label, s.source == w.state.Sync.Leader(), w.action("sync", 0, "source="+string(s.source))))
	}
	return append(items, fyne.NewMenuItemSeparator(), fyne.NewMenuItem("Sync settings…", w.showSync))
}

// syncSettings is the dialog for Link and MIDI clock.
type syncSettings struct {
	w                          *window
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

func (w *window) showSync() {
	s := &syncSettings{w: w, outs: container.NewVBox(), rows: map[string]*clockRow{}}
	s.source = widgets.NewMenuButton("", "", func() []*fyne.MenuItem { return w.sourceMenu()[:3] })
	s.startStop = widgets.NewButton("", nil, "", func() { w.do("sync", 0, fmt.Sprint("start_stop=", !w.state.Sync.StartStop)) })
	s.offset = offsetBar(func(ms string) { w.do("sync", 0, "offset_ms="+ms) })
	s.clockIn = widgets.NewMenuButton("", "", func() (items []*fyne.MenuItem) {
		for _, name := range append([]string{session.AllPorts}, s.ports(false)...) {
			items = append(items, widgets.Check(name, name == s.clockIn.Text(), w.action("sync", 0, "clock_in="+name)))
		}
		return items
	})
	form := widget.NewForm(
		widget.NewFormItem("Leader", s.source), widget.NewFormItem("Offset to the leader", widgets.Group(fyne.NewSize(0, 26), s.offset.Resize, s.offset)),
		widget.NewFormItem("Link shares start and stop", s.startStop), widget.NewFormItem("Follow MIDI clock from", s.clockIn),
	)
	top := container.NewVBox(form, widget.NewSeparator(), widget.NewLabelWithStyle("Send MIDI clock to", fyne.TextAlignLeading, fyne.TextStyle{Bold: true}))
	w.showWhileOpen(dialog.NewCustom("Sync settings", "Close", container.NewBorder(top, nil, nil, nil, container.NewVScroll(s.outs)), w), fyne.NewSize(620, 480), s.show)
}

func (s *syncSettings) ports(output bool) (names []string) {
	for _, p := range s.w.state.Ports {
		if p.Output == output {
			names = append(names, p.Name)
		}
	}
	return names
}

func (s *syncSettings) show() {
	sync := s.w.state.Sync
	for _, item := range s.w.sourceMenu() {
		if item.Checked {
			s.source.SetText(item.Label)
		}
	}
	widgets.ShowSwitch(s.startStop, sync.StartStop)
	s.offset.SetValue(sync.OffsetMs)
	s.clockIn.SetText(cmp.Or(sync.ClockIn, session.AllPorts))
	names := slices.AppendSeq(s.ports(true), maps.Keys(sync.ClockOut))
	slices.Sort(names)
	var shown []fyne.CanvasObject
	for _, name := range slices.Compact(names) {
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
	replace(s.outs, shown...)
}

func (s *syncSettings) newRow(port string) *clockRow {
	r := &clockRow{offset: offsetBar(func(ms string) { s.w.do("clock", 0, ms, port) })}
	r.send = widgets.NewButton(port, nil, "", func() { s.w.do("clock", 0, map[bool]string{false: "0", true: "off"}[r.send.On()], port) })
	r.CanvasObject = container.NewGridWithColumns(2, r.send, r.offset)
	return r
}
