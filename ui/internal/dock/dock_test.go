package dock

import (
	"context"
	"strings"
	"testing"

	"fyne.io/fyne/v2/test"
	"fyne.io/fyne/v2/widget"

	"tutti/assets"
	"tutti/engine"
	"tutti/engine/control"
	"tutti/nodes/builtin"
	"tutti/ui/internal/uitest"
)

func demo(ctx context.Context) error {
	return engine.Serve(ctx, engine.Options{Library: builtin.Catalog(), Demo: assets.Demo(), Audio: control.Audio{Backend: "null"}})
}

func newDock(t *testing.T) (*uitest.Rig, *Dock) {
	t.Helper()
	r := uitest.New(t)
	d := New(r.Kit)
	r.Show(d, 1268, 232)
	return r, d
}

func TestEveryNodeHasAPanelThatFits(t *testing.T) {
	r, d := newDock(t)
	r.Play(demo)
	for _, kind := range builtin.Catalog() {
		r.AddNode(r.Channel(4).ID, kind.Name)
		r.UntilSelected(kind.Name)
		c := d.panel.controls
		if need := c.row.MinSize().Width; need > c.Size().Width || len(c.cells) == 0 {
			t.Errorf("%s needs %g of %g", kind.Name, need, c.Size().Width)
		}
	}
}

func TestAnInputSaysWhyItIsSilent(t *testing.T) {
	r, d := newDock(t)
	r.Play(demo)
	r.AddNode(r.Channel(4).ID, "input")
	r.UntilSelected("input")
	if note := d.panel.note.Text(); !strings.Contains(note, "has no input") {
		t.Error(note)
	}
}

func TestMeasuringAdvisesAndOneClickOverrides(t *testing.T) {
	r, d := newDock(t)
	r.Play(demo)
	r.AddNode(r.Channel(4).ID, "latency")
	r.UntilSelected("latency")
	r.Do("preset", r.Selected, "Unreported")
	r.Until("it lies", func() bool { return d.panel.node.Values.Int(0) == 4800 })
	test.Tap(d.panel.measure)
	uitest.Find[*widget.Button](r, nil)
	if r.State.Latency != 384 {
		t.Error("it corrected silently")
	}
	r.Answer("Use 4800 frames")
	r.Until("the figure is used", func() bool { return r.State.Latency == 4800 && d.panel.latency.On() })
}

func TestAPanelSaysThatItIsLoading(t *testing.T) {
	r, d := newDock(t)
	for node, want := range map[control.NodeState]string{
		{Loading: true}:                     "Loading. Sound passes it until it is ready.",
		{Loading: true, Fault: "no answer"}: "no answer. Sound passes it.",
		{}:                                  "",
	} {
		r.Receive(uitest.OneNode(node))
		if d.panel.note.Text() != want || d.panel.reload.Visible() != (node.Fault != "") {
			t.Errorf("%+v shows as %q", node, d.panel.note.Text())
		}
	}
}
