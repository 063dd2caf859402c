package ui

import (
	"fmt"
	"strconv"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/dialog"

	"tutti/engine/control"
	"tutti/engine/session"
	"tutti/internal/widgets"
	"tutti/nodes"
)

// The node panel and the latency view both have these two buttons.

// overrideButton shows a node's latency, and lets the user set another.
func (w *window) overrideButton(node session.ID) (b *widgets.Button) {
	b = widgets.NewMenuButton("", "The latency that is compensated. Click to set a figure of your own.", func() []*fyne.MenuItem {
		n, state := w.state.Session.Node(node), w.state.Nodes[node]
		frames := nodes.Param{Kind: nodes.Integer, Unit: "frames", Max: float64(nodes.MaxReport)}
		return []*fyne.MenuItem{
			w.option("As reported: "+w.framesAndMs(state.Reported), n.Latency == nil, node, "latency", "auto"),
			widgets.Check("Override…", n.Latency != nil, func() {
				w.prompt(b, "Latency (frames)", strconv.FormatInt(int64(state.Latency), 10), frames, node, "latency")
			}),
		}
	})
	b.Lit = widgets.Yellow
	return b
}

func (w *window) showOverride(b *widgets.Button, n *session.Node) {
	b.SetText("Latency " + w.framesAndMs(w.state.Nodes[n.ID].Latency))
	b.SetOn(n.Latency != nil)
}

// measureButton pings a hardware insert, and sends an impulse through a twin of
// any other node.
func (w *window) measureButton(node session.ID, t *nodes.Type) *widgets.Button {
	b := widgets.NewButton("Measure", nil, "Find this node's real delay. Nothing is heard, and nothing changes until you say so.", nil)
	b.OnTap = func() {
		b.SetEnabled(false)
		ask(w, command("measure", node), func(m control.Measurement, err error) {
			if b.SetEnabled(true); err != nil {
				w.complain(err)
			} else {
				w.advise(node, m)
			}
		})
	}
	if t.Side == nodes.DeviceLoop {
		b.SetText("Ping")
		b.Hint, b.OnTap = "Send a burst of noise through the pedal, and compensate for what comes back", func() {
			b.SetEnabled(false)
			ask(w, command("ping", node), func(trip control.Ping, err error) {
				if b.SetEnabled(true); err != nil {
					w.complain(err)
				} else {
					w.footer.say(trip.String(), false)
				}
			})
		}
	}
	return b
}

func (w *window) advise(node session.ID, m control.Measurement) {
	text := fmt.Sprintf("Reported: %s\nMeasured: %s\n\n%s", w.framesAndMs(m.Reported), w.framesAndMs(m.Measured), m.Advice())
	if m.Spread || m.Measured == w.state.Nodes[node].Latency {
		dialog.ShowCustom(w.nameOf(node), "Close", paragraph(text), w)
		return
	}
	figure := strconv.FormatInt(int64(m.Measured), 10)
	dialog.ShowCustomConfirm(w.nameOf(node), "Use "+figure+" frames", "Leave it", paragraph(text), func(use bool) {
		if use && m.Measured == m.Reported {
			figure = "auto"
		}
		if use {
			w.do("set", node, "latency", figure)
		}
	}, w)
}
