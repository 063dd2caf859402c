package kit

import (
	"fmt"
	"strconv"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/dialog"

	"tutti/engine/control"
	"tutti/engine/session"
	"tutti/internal/widgets"
	"tutti/nodes"
	"tutti/ui/internal/model"
)

// LatencyButton returns a button that lets the user override a node's latency.
// [Kit.ShowLatency] gives it its text.
func (k *Kit) LatencyButton(node session.ID) *widgets.Button {
	var b *widgets.Button
	b = widgets.NewMenuButton("", "The latency that is compensated. Click to set a figure of your own.", func() []*fyne.MenuItem {
		n := k.State.Session.Node(node)
		if n == nil {
			return nil
		}
		state := k.State.Nodes[node]
		frames := nodes.Param{Kind: nodes.Integer, Unit: "frames", Max: float64(nodes.MaxReport)}
		return []*fyne.MenuItem{
			k.Option("As reported: "+k.State.FramesAndMs(state.Reported), n.Latency == nil, node, "latency", "auto"),
			widgets.Check("Override…", n.Latency != nil, func() {
				k.Prompt(b, "Latency (frames)", strconv.FormatInt(int64(state.Latency), 10), frames, node, "latency")
			}),
		}
	})
	b.Lit = widgets.Yellow
	return b
}

// ShowLatency writes a node's latency on its button, which is lit if that is the
// user's own figure.
func (k *Kit) ShowLatency(b *widgets.Button, n *session.Node) {
	b.SetText("Latency " + k.State.FramesAndMs(k.State.Nodes[n.ID].Latency))
	b.SetOn(n.Latency != nil)
}

// MeasureButton returns a button that pings a hardware insert, or sends an impulse
// through a twin of any other node.
func (k *Kit) MeasureButton(node session.ID, t *nodes.Type) *widgets.Button {
	if t.Side == nodes.DeviceLoop {
		const hint = "Send a burst of noise through the pedal, and compensate for what comes back"
		return askButton(k, "Ping", hint, model.Command("ping", node), func(trip control.Ping) { k.Say(trip.String()) })
	}
	const hint = "Find this node's real delay. Nothing is heard, and nothing changes until you say so."
	return askButton(k, "Measure", hint, model.Command("measure", node), func(m control.Measurement) { k.advise(node, m) })
}

// askButton returns a button that sends a command, and is grey until the answer.
func askButton[T any](k *Kit, text, hint string, cmd session.Command, done func(T)) *widgets.Button {
	b := widgets.NewButton(text, nil, hint, nil)
	b.OnTap = func() {
		b.SetEnabled(false)
		model.Ask(k.Model, cmd, func(result T, err error) {
			b.SetEnabled(true)
			if err != nil {
				k.Warn(err)
				return
			}
			done(result)
		})
	}
	return b
}

// advise shows a measurement, and offers to use it if it is clear and new.
func (k *Kit) advise(node session.ID, m control.Measurement) {
	s := k.State
	text := fmt.Sprintf("Reported: %s\nMeasured: %s\n\n%s", s.FramesAndMs(m.Reported), s.FramesAndMs(m.Measured), m.Advice())
	if m.Spread || m.Measured == s.Nodes[node].Latency {
		k.Tell(s.NodeName(node), text)
		return
	}
	figure := strconv.FormatInt(int64(m.Measured), 10)
	setting := figure
	if m.Measured == m.Reported {
		setting = "auto"
	}
	dialog.ShowCustomConfirm(s.NodeName(node), "Use "+figure+" frames", "Leave it", Paragraph(text), func(use bool) {
		if use {
			k.Do("set", node, "latency", setting)
		}
	}, k.Window)
}
