package ui

import (
	"fmt"
	"strconv"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/theme"

	"tutti/engine/control"
	"tutti/engine/session"
	"tutti/internal/widgets"
	"tutti/nodes"
	"tutti/transportpanel"
)

// header is the bar along the top: the file, the transport and the machine.
type header struct {
	widgets.Base
	w                *window
	back             *canvas.Rectangle
	file, undo, redo *widgets.Button
	transport        *transportpanel.Panel
	tempo            *widgets.Bar
	tap, metre       *widgets.Button
	load, xruns      *widgets.Label
	latency, audio   *widgets.Button
}

func newHeader(w *window) *header {
	h := &header{
		w: w, back: widgets.Box(widgets.Panel, 0), transport: transportpanel.New(), tempo: widgets.NewBar(session.Control("tempo"), 3000),
		file:    widgets.NewMenuButton("", "New, open, save and export", w.fileMenu),
		undo:    widgets.NewButton("", theme.ContentUndoIcon(), "Undo (Ctrl+Z)", w.action("undo", 0)),
		redo:    widgets.NewButton("", theme.ContentRedoIcon(), "Redo (Ctrl+Y)", w.action("redo", 0)),
		tap:     widgets.NewButton("Tap", nil, "Tap the tempo (T)", w.action("tap", 0)),
		load:    widgets.NewLabel("", 11, widgets.Dim).Right(),
		xruns:   widgets.NewLabel("", 11, widgets.Dim).Right(),
		latency: widgets.NewButton("", nil, "Show every path and its latency (L)", func() { w.showLatency(!w.latency.Visible()) }),
		audio:   widgets.NewButton("", theme.SettingsIcon(), "Audio settings", w.showSettings),
	}
	h.metre = widgets.NewMenuButton("", "The metre", h.metres)
	h.transport.OnSource = func(button fyne.CanvasObject) { widgets.DropMenu(button, w.sourceMenu()) }
	h.transport.OnEvent = func(e nodes.Event) { w.do("event", 0, strconv.Itoa(int(e))) }
	h.transport.Menu = func(e nodes.Event) []*fyne.MenuItem {
		return w.learnMenu(0, map[nodes.Event]string{nodes.TogglePlay: "play", nodes.ToggleRecord: "record", nodes.Rewind: "rewind"}[e])()
	}
	h.tap.Instant, h.tap.Menu = true, w.learnMenu(0, "tap")
	w.bind(&h.tempo.Dial, 0, "tempo")
	h.tempo.Spell = func(x float64) string { return fmt.Sprintf("%.5g", x) }
	h.tempo.SetLook("BPM", widgets.Well)
	h.Init(h, fyne.Size{}, h.arrange, h.back, h.file, h.undo, h.redo, h.transport, h.tempo, h.tap, h.metre, h.load, h.xruns, h.latency, h.audio)
	return h
}

func (h *header) arrange(size fyne.Size) {
	widgets.Place(h.back, 0, 0, size.Width, size.Height)
	spare := min(max(size.Width-1100, 0), 180) / 180 // of the room that a wide window has
	row := widgets.Row{X: margin, Y: 12, Height: 32, Gap: 4}
	row.Next(h.file, 90+50*spare)
	row.Next(h.undo, 32)
	row.Next(h.redo, 32)
	row.X = max(row.X+12*spare, size.Width/2-420)
	widgets.Place(h.transport, row.X, 8, 430+50*spare, 40)
	row.X += h.transport.Size().Width + 4
	row.Next(h.tempo, 80)
	row.Next(h.tap, 40)
	row.Next(h.metre, 60)

	row.X = size.Width - margin
	row.Back(h.audio, 110+34*spare)
	row.Back(h.latency, 112+12*spare)
	widgets.Place(h.load, row.X-68, 11, 64, 17)
	widgets.Place(h.xruns, row.X-68, 28, 64, 17)
}

func (h *header) show() {
	state := h.w.state
	h.file.SetText(h.w.sessionName() + map[bool]string{true: " •"}[state.Unsaved])
	h.undo.SetEnabled(state.Undo > 0)
	h.redo.SetEnabled(state.Redo > 0)
	h.tempo.SetValue(float64(state.Session.Tempo))
	h.metre.SetText(state.Session.Metre.String())
	h.latency.SetOn(h.w.latency.Visible() || !state.Compensated)
	if h.latency.SetText("Latency " + h.w.ms(state.Latency)); !state.Compensated {
		h.latency.SetText("Uncompensated")
	}
	d := state.Device
	h.audio.Lit = widgets.Yellow
	h.audio.SetOn(d.StandIn)
	if h.audio.SetText(fmt.Sprintf("%s %g kHz / %d", d.Backend, float64(d.Rate)/1000, d.Block)); d.StandIn {
		h.audio.SetText("No device")
	}
}

func (h *header) pulse(p *control.Pulse) {
	h.transport.SetState(transportpanel.State{Sync: p.Sync, DrivenBy: h.w.nameOf(p.Driver), Source: transportpanel.Source(h.w.state.Sync.Leader()), Peers: p.Peers, Phase: p.Phase})
	alarm := map[bool]widgets.Color{false: widgets.Dim, true: widgets.Yellow}
	h.load.Set(fmt.Sprintf("DSP %.0f%%", p.Load*100), alarm[p.Load > 0.7])
	if h.xruns.Set(fmt.Sprintf("xruns %d", p.Xruns), alarm[p.Xruns > 0]); p.Xruns == 0 && h.w.state.Device.Unhurried {
		h.xruns.Set("no priority", widgets.Yellow)
	}
}

func (h *header) metres() (items []*fyne.MenuItem) {
	now := h.w.state.Session.Metre.String()
	for _, metre := range []string{"2/4", "3/4", "4/4", "5/4", "6/8", "7/8", "9/8", "12/8"} {
		items = append(items, h.w.option(metre, metre == now, 0, "metre", metre))
	}
	return append(items, fyne.NewMenuItem("Other…", func() {
		widgets.Prompt(h.metre, "Metre", now, func(text string) error {
			err := new(nodes.Metre).UnmarshalText([]byte(text))
			if err == nil {
				h.w.do("set", 0, "metre", text)
			}
			return err
		})
	}))
}
