package display

import (
	"context"
	"slices"
	"testing"

	"fyne.io/fyne/v2"

	"tutti/assets"
	"tutti/engine"
	"tutti/engine/control"
	"tutti/engine/session"
	. "tutti/internal/testkit"
	"tutti/internal/widgets"
	"tutti/nodes/builtin"
	"tutti/ui/internal/model"
	"tutti/ui/internal/uitest"
)

func newRig(t *testing.T) *uitest.Rig {
	t.Helper()
	r := uitest.New(t)
	r.Play(func(ctx context.Context) error {
		return engine.Serve(ctx, engine.Options{Library: builtin.Catalog(), Demo: assets.Demo(), Audio: control.Audio{Backend: "null"}})
	})
	return r
}

// show puts a node's display in the window, and feeds it as the dock does.
func show[T Display](r *uitest.Rig, n *session.Node) T {
	d := New(r.Kit, n.ID, n.Kind, widgets.Accent)
	r.Show(d, 600, 180)
	d.ShowValues(n.Values)
	r.Changed.Listen(func(s model.State) { d.ShowValues(s.Session.Node(n.ID).Values) })
	r.Pulsed.Listen(func(p model.Pulse) { d.ShowReading(p.Levels[n.ID][0]) })
	return d.(T)
}

func TestAClickOnTheGridAddsAHit(t *testing.T) {
	r := newRig(t)
	grid := show[*stepGrid](r, r.Channel(0).Nodes[0])
	uitest.Press(grid, stepNames+1.5*grid.pitch().Width, 3)
	r.Until("the kick has a new hit", func() bool { return r.Channel(0).Nodes[0].Values[grid.rows[0].index].Text[:3] == "Xxx" })
}

func TestADragOnTheCurveMovesABand(t *testing.T) {
	r := newRig(t)
	c := show[*curve](r, r.Channel(0).Nodes[1])
	b := &c.bands[2]
	from, to := c.handleOf(b), c.at(1000, 10)
	uitest.Drag(c, from, 1, fyne.NewDelta(to.X-from.X, to.Y-from.Y))
	r.Until("the band has moved", func() bool { return c.values.Float(b.hz) == 1000 && c.values.Float(b.db) == 10 })
}

func TestAPlayerShowsItsFile(t *testing.T) {
	r := newRig(t)
	r.Do("import", 0, WriteWAV(t, r.Home, "loop.wav", 48000, Sine(9000, 100, 48000, 0.5)))
	r.Until("it has a channel", func() bool { return r.Channel(5).Name == "loop" })
	v := show[*fileView](r, r.Channel(5).Nodes[0])
	r.Until("it has a waveform", func() bool { return len(v.wave.peaks) > 0 })
}

func TestALooperShowsWhatItRecords(t *testing.T) {
	r := newRig(t)
	r.AddChannel("Keys", model.Command("add", 0, "synth"))
	r.UntilSelected("synth")
	r.AddNode(r.Channel(5).ID, "looper")
	v := show[*nodeView](r, r.UntilSelected("looper"))
	uitest.Press(v.buttons[0], 0, 0)
	r.Do("note", r.Channel(5).ID, "60", "100")
	r.Until("it records the note", func() bool {
		return v.buttons[0].On() && len(v.wave.peaks) > 40 && slices.Max(v.wave.peaks) > 0.05
	})
}
