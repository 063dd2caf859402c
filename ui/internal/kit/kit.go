package kit

import (
	"fmt"
	"strconv"

	"fyne.io/fyne/v2"

	"tutti/engine/session"
	"tutti/internal/widgets"
	"tutti/nodes"
	"tutti/ui/internal/model"
)

// Margin is the gap between views, and between the groups within one.
const Margin = 6

// Kit is what each view is given: the model, and the window to open dialogs in.
type Kit struct {
	*model.Model
	Window fyne.Window
}

// Item returns a menu item that sends a command.
func (k *Kit) Item(label, verb string, subject session.ID, args ...string) *fyne.MenuItem {
	return fyne.NewMenuItem(label, k.Action(verb, subject, args...))
}

// Option returns a menu item that sets a key to a value, with a tick if it is chosen.
func (k *Kit) Option(label string, chosen bool, subject session.ID, key, value string) *fyne.MenuItem {
	return widgets.Check(label, chosen, k.Action("set", subject, key, value))
}

// Switch returns a menu item that flips a key, with a tick while it is on.
func (k *Kit) Switch(label string, on bool, subject session.ID, key string) *fyne.MenuItem {
	return k.Option(label, on, subject, key, strconv.FormatBool(!on))
}

// LearnMenu returns the items that every control has under a right click.
func (k *Kit) LearnMenu(subject session.ID, key string) func() []*fyne.MenuItem {
	return func() []*fyne.MenuItem {
		items := []*fyne.MenuItem{k.Item("MIDI learn", "learn", subject, key)}
		for _, m := range k.State.Session.Mappings {
			if m.Target == (session.Target{Subject: subject, Key: key}) {
				items = append(items, k.Item("Forget "+m.Message.String(), "remove", m.ID))
			}
		}
		return items
	}
}

// Bind has a knob, fader or bar set a key, and offer MIDI learn.
func (k *Kit) Bind(d *widgets.Dial, subject session.ID, key string) {
	d.OnChange = k.Setter(subject, key)
	d.Menu = k.LearnMenu(subject, key)
}

// Toggle returns a button that flips a key, and offers MIDI learn.
func (k *Kit) Toggle(text, hint string, lit widgets.Color, subject session.ID, key string) *widgets.Button {
	b := widgets.NewButton(text, nil, hint, nil)
	b.Lit = lit
	b.Instant = true
	b.Menu = k.LearnMenu(subject, key)
	b.OnTap = func() { k.Do("set", subject, key, strconv.FormatBool(!b.On())) }
	return b
}

// channelColors is how many colours the theme has for channels.
const channelColors = 8

// ColorOf returns a channel's colour, which follows its place. Master has none.
func (k *Kit) ColorOf(channel session.ID) widgets.Color {
	channels := k.State.Session.Channels
	for i, c := range channels[:len(channels)-1] {
		if c.ID == channel {
			return widgets.Color("channel" + strconv.Itoa(i%channelColors))
		}
	}
	return widgets.Text
}

// OtherChannels returns a menu item for every channel but one.
func (k *Kit) OtherChannels(but session.ID, item func(*session.Channel) *fyne.MenuItem) (items []*fyne.MenuItem) {
	for _, c := range k.State.Session.Channels {
		if c.ID != but {
			items = append(items, item(c))
		}
	}
	return items
}

// portChoices lists the pairs of a device's ports, and then each by itself.
func portChoices(count int) (choices []string) {
	count = max(count, 2)
	for port := 1; port < count; port += 2 {
		choices = append(choices, fmt.Sprintf("%d/%d", port, port+1))
	}
	for port := range count {
		choices = append(choices, strconv.Itoa(port+1))
	}
	return choices
}

// PortMenu offers a device's ports. Others can be typed, since JACK makes as many
// as are asked for.
func (k *Kit) PortMenu(over fyne.CanvasObject, prefix string, count int, now string, subject session.ID, key string) (items []*fyne.MenuItem) {
	for _, ports := range portChoices(count) {
		items = append(items, k.Option(prefix+ports, ports == now, subject, key, ports))
	}
	return append(items, fyne.NewMenuItem("Other ports…", func() {
		k.Prompt(over, "A port or a pair, such as 3/4", now, nodes.Param{Kind: nodes.Outputs}, subject, key)
	}))
}

// AnyText has [Kit.Prompt] take whatever is typed, for the engine to judge.
var AnyText = nodes.Param{Kind: nodes.File}

// Prompt asks for the value of a key, and checks it as the parameter would.
func (k *Kit) Prompt(over fyne.CanvasObject, title, now string, p nodes.Param, subject session.ID, key string) {
	widgets.Prompt(over, title, now, func(text string) error {
		if _, err := p.Parse(text); err != nil {
			return err
		}
		k.Do("set", subject, key, text)
		return nil
	})
}
