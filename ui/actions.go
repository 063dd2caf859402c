package ui

import (
	"fmt"
	"strconv"

	"fyne.io/fyne/v2"

	"tutti/engine/session"
	"tutti/internal/widgets"
	"tutti/nodes"
)

// Shorthand that the views share, for sending commands and for naming things.

func (w *window) do(verb string, subject session.ID, args ...string) {
	w.link.send(command(verb, subject, args...))
}

func (w *window) action(verb string, subject session.ID, args ...string) func() {
	return func() { w.do(verb, subject, args...) }
}

func (w *window) item(label, verb string, subject session.ID, args ...string) *fyne.MenuItem {
	return fyne.NewMenuItem(label, w.action(verb, subject, args...))
}

// option is a menu item that sets a key, ticked if it has that value now.
func (w *window) option(label string, chosen bool, subject session.ID, key, value string) *fyne.MenuItem {
	return widgets.Check(label, chosen, w.action("set", subject, key, value))
}

// setter returns a dial's callback.
func (w *window) setter(subject session.ID, key string) func(float64, uint64) {
	return func(x float64, gesture uint64) {
		cmd := command("set", subject, key, strconv.FormatFloat(x, 'f', -1, 64))
		cmd.Gesture = gesture
		w.link.send(cmd)
	}
}

// bind joins a dial to a key.
func (w *window) bind(d *widgets.Dial, subject session.ID, key string) {
	d.OnChange, d.Menu = w.setter(subject, key), w.learnMenu(subject, key)
}

// toggle returns a button that flips a key.
func (w *window) toggle(text, hint string, lit widgets.Color, subject session.ID, key string) *widgets.Button {
	b := widgets.NewButton(text, nil, hint, nil)
	b.Lit, b.Instant, b.Menu = lit, true, w.learnMenu(subject, key)
	b.OnTap = func() { w.do("set", subject, key, strconv.FormatBool(!b.On())) }
	return b
}

// typeOf returns a node's type. One that is unknown has only a name.
func (w *window) typeOf(n *session.Node) *nodes.Type {
	if n.Kind != nil {
		return n.Kind
	}
	return &nodes.Type{Name: n.Type, Title: n.Type}
}

// nameOf returns "Crush › Limiter", or "" if the node is gone.
func (w *window) nameOf(node session.ID) string {
	n := w.state.Session.Node(node)
	if n == nil {
		return ""
	}
	return w.state.Session.Channel(node).Name + " › " + w.typeOf(n).Title
}

const channelColors = 8

func (w *window) colorOf(id session.ID) widgets.Color {
	s := w.state.Session
	for i, c := range s.Channels[:len(s.Channels)-1] {
		if c.ID == id {
			return widgets.Color("channel" + strconv.Itoa(i%channelColors))
		}
	}
	return widgets.Text
}

// others returns a menu item for every channel but one.
func (w *window) others(but session.ID, item func(*session.Channel) *fyne.MenuItem) (items []*fyne.MenuItem) {
	for _, c := range w.state.Session.Channels {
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

// portMenu offers a device's ports. Others can be typed, since JACK makes as
// many as are asked for.
func (w *window) portMenu(over fyne.CanvasObject, prefix string, count int, now string, subject session.ID, key string) (items []*fyne.MenuItem) {
	for _, ports := range portChoices(count) {
		items = append(items, w.option(prefix+ports, ports == now, subject, key, ports))
	}
	return append(items, fyne.NewMenuItem("Other ports…", func() {
		w.prompt(over, `A port or a pair, such as 3/4`, now, nodes.Param{Kind: nodes.Outputs}, subject, key)
	}))
}

// anyText is a parameter that takes what is typed, for the engine to judge.
var anyText = nodes.Param{Kind: nodes.File}

// prompt asks for the value of a key, and checks it as the parameter would.
func (w *window) prompt(over fyne.CanvasObject, title, now string, p nodes.Param, subject session.ID, key string) {
	widgets.Prompt(over, title, now, func(text string) error {
		_, err := p.Parse(text)
		if err == nil {
			w.do("set", subject, key, text)
		}
		return err
	})
}

func (w *window) ms(f nodes.Frames) string {
	return fmt.Sprintf("%.1f ms", max(1, w.state.Device.Rate).Duration(f).Seconds()*1000)
}

func (w *window) framesAndMs(f nodes.Frames) string { return fmt.Sprintf("%d frames, %s", f, w.ms(f)) }
