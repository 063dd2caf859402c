// Package transportpanel is the widget that plays, records and rewinds, and
// shows the time. It knows only a state to show and an event to send: the same
// events that a node sends its host.
package transportpanel

import (
	"fmt"
	"math"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"tutti/internal/widgets"
	"tutti/nodes"
)

// Source is what a transport follows.
type Source string

// With NoSource, the panel has no button for it.
const (
	NoSource  Source = ""
	Internal  Source = "internal"
	Link      Source = "link"
	MIDIClock Source = "midi"
)

// State is what a panel shows.
type State struct {
	// Sync should hold the beat and position that are audible.
	Sync nodes.Sync
	// DrivenBy names the node that drove the transport last, if one did.
	DrivenBy string
	// Host, if set, is shown by its icon.
	Host *nodes.Host
	// Source is what leads the transport. With Link, there are Peers others.
	Source Source
	Peers  int
	// Phase is how far the source is through its bar, from 0 to 1.
	Phase float64
}

// Panel is the widget. Its methods are for Fyne's main thread.
type Panel struct {
	widget.BaseWidget
	// OnEvent receives each press.
	OnEvent func(nodes.Event)
	// Menu, if set, gives the items of a right click on an event's button.
	Menu func(nodes.Event) []*fyne.MenuItem
	// OnHost receives a press on the host's icon.
	OnHost func()
	// OnSource receives a press on the source's button, which a menu may drop from.
	OnSource func(button fyne.CanvasObject)

	content              *fyne.Container
	host                 *hostIcon
	source               *sourceButton
	rewind, play, record *widgets.Button
	beat, clock, note    *widgets.Label
}

// New returns a panel that shows a stopped transport.
func New() *Panel {
	p := &Panel{
		beat:  widgets.NewLabel("1.1", 22, widgets.Text).Bold().Right(),
		clock: widgets.NewLabel("0:00.0", 13, widgets.Text),
		note:  widgets.NewLabel("stopped", 10, widgets.Dim),
	}
	p.rewind = p.button(theme.MediaSkipPreviousIcon(), "Rewind (Home)", nodes.Rewind, widgets.Accent)
	p.play = p.button(theme.MediaPlayIcon(), "Play or pause (Space)", nodes.TogglePlay, widgets.Green)
	p.record = p.button(theme.MediaRecordIcon(), "Record Master and the armed channels (R)", nodes.ToggleRecord, widgets.Red)
	display := widgets.Box(widgets.Well, 4)
	p.host = newHostIcon(p)
	p.source = newSourceButton(p)
	p.content = widgets.Group(fyne.NewSize(370, 40), func(size fyne.Size) {
		row := widgets.Row{Height: size.Height, Gap: 4}
		if p.source.Visible() {
			size.Width -= sourceWidth + row.Gap
			widgets.Place(p.source, size.Width+row.Gap, 0, sourceWidth, size.Height)
		}
		row.Next(p.host, 40)
		row.Next(p.rewind, 40)
		row.Next(p.play, 52)
		row.Next(p.record, 40)
		widgets.Place(display, row.X, 0, size.Width-row.X, size.Height)
		row.Next(p.beat, 76)
		widgets.Place(p.clock, row.X+10, 2, size.Width-row.X-14, size.Height/2)
		widgets.Place(p.note, row.X+10, size.Height/2, size.Width-row.X-14, size.Height/2-3)
	}, p.host, p.source, p.rewind, p.play, p.record, display, p.beat, p.clock, p.note)
	p.ExtendBaseWidget(p)
	return p
}

func (p *Panel) button(icon fyne.Resource, hint string, e nodes.Event, lit widgets.Color) *widgets.Button {
	b := widgets.NewButton("", icon, hint, func() { p.send(e) })
	b.Instant = true
	b.Lit = lit
	b.Menu = func() []*fyne.MenuItem {
		if p.Menu == nil {
			return nil
		}
		return p.Menu(e)
	}
	return b
}

func (p *Panel) send(e nodes.Event) {
	if p.OnEvent != nil {
		p.OnEvent(e)
	}
}

// CreateRenderer is for Fyne.
func (p *Panel) CreateRenderer() fyne.WidgetRenderer { return widget.NewSimpleRenderer(p.content) }

var keyEvents = map[fyne.KeyName]nodes.Event{
	fyne.KeySpace: nodes.TogglePlay,
	fyne.KeyR:     nodes.ToggleRecord,
	fyne.KeyHome:  nodes.Rewind,
}

// Key acts on Space, R and Home, and reports whether the key was one of them.
// A window calls it for each key that goes down.
func (p *Panel) Key(key fyne.KeyName) bool {
	e, ours := keyEvents[key]
	if ours {
		p.send(e)
	}
	return ours
}

// SetState shows a state.
func (p *Panel) SetState(state State) {
	if state.Sync.Rate <= 0 || state.Sync.Metre.Count <= 0 || state.Sync.Metre.Unit <= 0 {
		state.Sync = nodes.Sync{Rate: 1, Metre: nodes.Metre{Count: 4, Unit: 4}}
	}
	hadHost, hadSource := p.host.Visible(), p.source.Visible()
	p.host.show(state.Host)
	p.source.show(state)
	if p.host.Visible() != hadHost || p.source.Visible() != hadSource {
		p.content.Layout.Layout(nil, p.content.Size())
	}
	s := state.Sync
	icon, note := theme.MediaPlayIcon(), "stopped"
	if s.Playing {
		icon, note = theme.MediaPauseIcon(), "playing"
	}
	bar, pulse := s.Locate()
	color := widgets.Text
	switch {
	case bar < 0:
		bar-- // There is no bar 0: the one before 1 shows as -1.
		note, color = "counting in", widgets.Yellow
	case s.Recording:
		note, color = "recording", widgets.Red
	}
	if state.DrivenBy != "" {
		note = "by " + state.DrivenBy
	}
	p.play.SetIcon(icon)
	p.play.SetOn(s.Playing)
	p.record.SetOn(s.Recording)
	p.beat.Set(fmt.Sprintf("%d.%d", bar+1, pulse+1), color)
	p.clock.SetText(clockTime(s.Rate.Duration(s.Position).Seconds()))
	p.note.SetText(note)
}

// clockTime stops at tenths, since Fyne keeps a texture for every text it draws.
func clockTime(seconds float64) string {
	sign, tenths := "", int(math.Abs(seconds)*10)
	if seconds < 0 {
		sign = "-"
	}
	if minutes := tenths / 600; minutes >= 60 {
		return fmt.Sprintf("%s%d:%02d:%02d.%d", sign, minutes/60, minutes%60, tenths/10%60, tenths%10)
	}
	return fmt.Sprintf("%s%d:%02d.%d", sign, tenths/600, tenths/10%60, tenths%10)
}
