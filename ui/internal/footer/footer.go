package footer

import (
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"

	"tutti/internal/widgets"
	"tutti/ui/internal/kit"
	"tutti/ui/internal/model"
)

const (
	// warningStays is how long a warning keeps its place, whatever good news follows.
	warningStays = 8 * time.Second
	// mostHistory is how many messages a click lists.
	mostHistory = 12
)

// Footer shows what the model says.
type Footer struct {
	widgets.Base
	// alarm is the red ground behind a warning.
	alarm         *canvas.Rectangle
	loading       *progress
	room          *room
	message, hint *widgets.Label
	lastWarning   time.Time
	history       []string
}

// New returns a footer that follows the model.
func New(k *kit.Kit) *Footer {
	f := &Footer{
		alarm:   &canvas.Rectangle{FillColor: widgets.Tint(widgets.Red, 0.35)},
		loading: newProgress(),
		message: widgets.NewLabel("", 12, widgets.Dim),
		hint:    widgets.NewLabel("", 12, widgets.Dim).Right(),
	}
	f.room = newRoom(k, f.Redraw)
	f.alarm.Hide()
	f.Init(f, fyne.Size{}, f.arrange, f.alarm, f.loading, f.message, f.hint, f.room.label)
	k.Said.Listen(f.say)
	k.Changed.Listen(func(state model.State) {
		f.loading.show(state.Loading)
		f.Redraw()
	})
	return f
}

func (f *Footer) arrange(size fyne.Size) {
	const inset, gap = 2 * kit.Margin, 20
	row := widgets.Row{X: inset, Y: 2, Height: size.Height - 2, Gap: gap}
	row.Next(f.loading, progressWidth)
	right := size.Width - inset
	if width := f.room.label.Width(); width > 0 {
		widgets.Place(f.room.label, right-width, row.Y, width, row.Height)
		right -= width + gap
	}
	room := right - row.X
	hint := f.hint.Width()
	if f.alarm.Visible() { // A hint may cut news short, but not a warning.
		hint = min(hint, room-f.message.Width()-gap)
	}
	widgets.Place(f.alarm, 0, 3, size.Width, size.Height-3)
	row.Next(f.message, room-max(0, hint+gap))
	widgets.Place(f.hint, right-hint, row.Y, hint, row.Height)
}

func (f *Footer) say(m model.Message) {
	f.history = append(f.history, m.Text)
	f.history = f.history[max(0, len(f.history)-mostHistory):]
	color := widgets.Dim
	if m.Warning {
		color = widgets.Text
		f.lastWarning = time.Now()
	} else if time.Since(f.lastWarning) < warningStays {
		return
	}
	widgets.Reveal(f.alarm, m.Warning)
	f.message.Set(m.Text, color)
	f.Redraw()
}

// SetHint says what the thing under the pointer does.
func (f *Footer) SetHint(text string) {
	f.hint.SetText(text)
	f.Redraw()
}

// Tapped clears the line, and lists what it has said lately.
func (f *Footer) Tapped(e *fyne.PointEvent) {
	var items []*fyne.MenuItem
	for _, text := range f.history {
		items = append(items, fyne.NewMenuItem(text, func() {}))
	}
	f.alarm.Hide()
	f.message.SetText("")
	f.lastWarning = time.Time{}
	widgets.PopMenu(f, e.AbsolutePosition, items)
}
