package header

import (
	"fmt"
	"strconv"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/theme"

	"tutti/engine/session"
	"tutti/internal/widgets"
	"tutti/nodes"
	"tutti/transportpanel"
	"tutti/ui/internal/kit"
	"tutti/ui/internal/model"
)

// Links opens the other views that the header leads to.
type Links struct {
	SessionMenu   func() []*fyne.MenuItem
	AudioSettings func()
	SyncSettings  func()
}

// eventKeys holds the key by which MIDI learn knows each of the transport's buttons.
var eventKeys = map[nodes.Event]string{nodes.TogglePlay: "play", nodes.ToggleRecord: "record", nodes.Rewind: "rewind"}

// Header is the bar.
type Header struct {
	widgets.Base
	k                *kit.Kit
	back             *canvas.Rectangle
	file, undo, redo *widgets.Button
	transport        *transportpanel.Panel
	tempo            *widgets.Bar
	tap, metre       *widgets.Button
	load, xruns      *widgets.Label
	latency, audio   *widgets.Button
}

// New returns a header that follows the model.
func New(k *kit.Kit, links Links) *Header {
	h := &Header{
		k:         k,
		back:      widgets.Box(widgets.Panel, 0),
		file:      widgets.NewMenuButton("", "New, open, save and export", links.SessionMenu),
		undo:      widgets.NewButton("", theme.ContentUndoIcon(), "Undo (Ctrl+Z)", k.Action("undo", 0)),
		redo:      widgets.NewButton("", theme.ContentRedoIcon(), "Redo (Ctrl+Y)", k.Action("redo", 0)),
		transport: newTransport(k, links),
		tempo:     widgets.NewBar(session.Control("tempo"), 3000),
		tap:       widgets.NewButton("Tap", nil, "Tap the tempo (T)", k.Action("tap", 0)),
		load:      widgets.NewLabel("", 11, widgets.Dim).Right(),
		xruns:     widgets.NewLabel("", 11, widgets.Dim).Right(),
		latency:   widgets.NewButton("", nil, "", func() { k.TogglePage(model.LatencyPage) }),
		audio:     widgets.NewButton("", theme.SettingsIcon(), "Audio settings", links.AudioSettings),
	}
	h.metre = widgets.NewMenuButton("", "The metre", h.metreMenu)
	h.tap.Instant = true
	h.tap.Menu = k.LearnMenu(0, "tap")
	k.Bind(&h.tempo.Dial, 0, "tempo")
	h.tempo.Spell = func(x float64) string { return fmt.Sprintf("%.5g", x) }
	h.tempo.SetLook("BPM", widgets.Well)
	h.audio.Lit = widgets.Yellow
	h.Init(h, fyne.Size{}, h.arrange,
		h.back, h.file, h.undo, h.redo, h.transport, h.tempo, h.tap, h.metre, h.load, h.xruns, h.latency, h.audio)
	k.Changed.Listen(h.show)
	k.Pulsed.Listen(h.pulse)
	return h
}

func newTransport(k *kit.Kit, links Links) *transportpanel.Panel {
	p := transportpanel.New()
	p.OnEvent = func(e nodes.Event) { k.Do("event", 0, strconv.Itoa(int(e))) }
	p.Menu = func(e nodes.Event) []*fyne.MenuItem { return k.LearnMenu(0, eventKeys[e])() }
	p.OnSource = func(button fyne.CanvasObject) {
		settings := fyne.NewMenuItem("Sync settings…", links.SyncSettings)
		widgets.DropMenu(button, append(k.LeaderMenu(), fyne.NewMenuItemSeparator(), settings))
	}
	return p
}

// Key acts on the transport's keys, and reports whether the key was one of them.
func (h *Header) Key(key fyne.KeyName) bool { return h.transport.Key(key) }

func (h *Header) arrange(size fyne.Size) {
	widgets.Place(h.back, 0, 0, size.Width, size.Height)
	// spare goes from 0 in the narrowest window to 1 in one that has room for all.
	spare := min(max(size.Width-1100, 0), 180) / 180
	row := widgets.Row{X: kit.Margin, Y: 12, Height: 32, Gap: 4}
	row.Next(h.file, 90+50*spare)
	row.Next(h.undo, 32)
	row.Next(h.redo, 32)
	row.X = max(row.X+12*spare, size.Width/2-420)
	widgets.Place(h.transport, row.X, 8, 430+50*spare, 40)
	row.X += h.transport.Size().Width + 4
	row.Next(h.tempo, 80)
	row.Next(h.tap, 40)
	row.Next(h.metre, 60)

	row.X = size.Width - kit.Margin
	row.Back(h.audio, 110+34*spare)
	row.Back(h.latency, 112+12*spare)
	widgets.Place(h.load, row.X-68, 11, 64, 17)
	widgets.Place(h.xruns, row.X-68, 28, 64, 17)
}

func (h *Header) show(state model.State) {
	name := state.SessionName()
	if state.Unsaved {
		name += " •"
	}
	h.file.SetText(name)
	h.undo.SetEnabled(state.Undo > 0)
	h.redo.SetEnabled(state.Redo > 0)
	h.tempo.SetValue(float64(state.Session.Tempo))
	h.metre.SetText(state.Session.Metre.String())

	h.showLatency(state)
	d := state.Device
	h.audio.SetOn(d.StandIn)
	if d.StandIn {
		h.audio.SetText("No device")
	} else {
		h.audio.SetText(fmt.Sprintf("%s %g kHz / %d", d.Backend, float64(d.Rate)/1000, d.Block))
	}
}

// showLatency shows what a player hears, and turns yellow when that is too late to play through.
func (h *Header) showLatency(state model.State) {
	tooLate := state.Advice != ""
	h.latency.SetOn(h.k.Page == model.LatencyPage || !state.Compensated || tooLate)
	if tooLate {
		h.latency.SetLit(widgets.Yellow)
		h.latency.Hint = state.Advice
	} else {
		h.latency.SetLit(widgets.Accent)
		h.latency.Hint = "From input to output on a live channel. Click to see every path (L)"
	}
	if state.Compensated {
		h.latency.SetText("Latency " + state.Ms(state.RoundTrip()))
	} else {
		h.latency.SetText("Uncompensated")
	}
}

func (h *Header) pulse(p model.Pulse) {
	state := h.k.State
	h.transport.SetState(transportpanel.State{
		Sync:     p.Sync,
		DrivenBy: state.NodeName(p.Driver),
		Source:   transportpanel.Source(state.Sync.Leader()),
		Peers:    p.Peers,
		Phase:    p.Phase,
	})
	h.load.Set(fmt.Sprintf("DSP %.0f%%", p.Load*100), yellowIf(p.Load > 0.7))
	if p.Xruns == 0 && state.Device.Unhurried {
		h.xruns.Set("no priority", widgets.Yellow)
	} else {
		h.xruns.Set(fmt.Sprintf("xruns %d", p.Xruns), yellowIf(p.Xruns > 0))
	}
}

func yellowIf(worrying bool) widgets.Color {
	if worrying {
		return widgets.Yellow
	}
	return widgets.Dim
}

func (h *Header) metreMenu() (items []*fyne.MenuItem) {
	now := h.k.State.Session.Metre.String()
	for _, metre := range []string{"2/4", "3/4", "4/4", "5/4", "6/8", "7/8", "9/8", "12/8"} {
		items = append(items, h.k.Option(metre, metre == now, 0, "metre", metre))
	}
	return append(items, fyne.NewMenuItem("Other…", func() {
		widgets.Prompt(h.metre, "Metre", now, func(text string) error {
			if err := new(nodes.Metre).UnmarshalText([]byte(text)); err != nil {
				return err
			}
			h.k.Do("set", 0, "metre", text)
			return nil
		})
	}))
}
