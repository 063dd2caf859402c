package rack

import (
	"context"
	"strings"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/test"

	"tutti/assets"
	"tutti/engine"
	"tutti/engine/control"
	"tutti/nodes/builtin"
	"tutti/ui/internal/model"
	"tutti/ui/internal/uitest"
)

func demo(ctx context.Context) error {
	return engine.Serve(ctx, engine.Options{Library: builtin.Catalog(), Demo: assets.Demo(), Audio: control.Audio{Backend: "null"}})
}

func newRack(t *testing.T) (*uitest.Rig, *Rack) {
	t.Helper()
	r := uitest.New(t)
	rack := New(r.Kit, Links{})
	r.Show(rack, 1268, 440)
	return r, rack
}

func TestAStripEditsItsChannel(t *testing.T) {
	r, rack := newRack(t)
	r.Play(demo)
	s := rack.strips[r.Channel(0).ID]
	uitest.Drag(s.fader, fyne.Position{}, 100, fyne.NewDelta(0, 5))
	r.Until("the fader is down, in one undo step", func() bool { return r.Channel(0).GainDB == -144 && r.State.Undo == 1 })
	s.fader.DoubleTapped(nil)
	s.pan.Type()
	r.Enter("7")
	r.Enter("-0.5") // The prompt has stayed open.
	uitest.Press(s.solo, 0, 0)
	r.Pick(s.outputs(), "Reverb")
	r.Pick(s.chain.sends[r.Channel(0).Sends[0].ID].Menu(), "Remove")
	uitest.Drag(s.chain.slots[r.Channel(0).Nodes[0].ID], fyne.Position{}, 3, fyne.NewDelta(0, 10))
	r.Until("the engine has it all", func() bool {
		c := r.Channel(0)
		return c.GainDB == 0 && c.Pan == -0.5 && c.Solo && c.Output == r.Channel(3).ID && len(c.Sends) == 1 && c.Nodes[0].Type == "eq"
	})

	var said model.Message
	r.Said.Listen(func(m model.Message) { said = m })
	r.Pick(rack.strips[r.Channel(3).ID].outputs(), "Drums")
	r.Until("feedback is refused", func() bool { return said.Warning && strings.Contains(said.Text, "feedback route") })

	r.Do("set", r.Channel(0).ID, "gain_db", "24")
	r.Do("play", 0)
	r.Until("the meter holds a clip", s.meter.Clipped)
	test.Tap(s.meter)
	if s.meter.Clipped() {
		t.Error("a click does not clear it")
	}
}

func TestATemplateIsOneUndoStep(t *testing.T) {
	r, rack := newRack(t)
	r.Play(demo)
	r.Pick(rack.templates(), "Input (starts muted)")
	r.UntilSelected("input")
	if c := r.Channel(5); !c.Mute || !c.Live || r.State.Undo != 1 {
		t.Errorf("%+v, in %d steps", c, r.State.Undo)
	}
}

func TestOnlyTheStripsInViewExist(t *testing.T) {
	r, rack := newRack(t)
	r.Play(demo)
	for range 100 {
		r.Do("channel", 0)
	}
	r.Until("they are there", func() bool { return len(r.State.Session.Channels) == 106 })
	rack.scroll.ScrollToOffset(fyne.NewPos(50*stripPitch, 0))
	rack.show(r.State)
	if len(rack.strips) > 10 || rack.strips[r.Channel(50).ID] == nil || rack.strips[r.Channel(105).ID] == nil {
		t.Errorf("%d strips", len(rack.strips))
	}
}

func TestASlotSaysThatItIsLoading(t *testing.T) {
	r, rack := newRack(t)
	state := uitest.OneNode(control.NodeState{})
	channel := state.Session.Channels[0]
	id := channel.Nodes[0].ID
	// The channel keeps its pointer throughout, as it does when only a load ends.
	for _, c := range []struct {
		node        control.NodeState
		badge, hint string
	}{
		{control.NodeState{Loading: true}, "loading", "Sound passes it"},
		{control.NodeState{Loading: true, Fault: "no answer"}, "stuck", "no answer. Sound passes it."},
		{control.NodeState{Fault: "it crashed"}, "fault", "it crashed"},
		{control.NodeState{Latency: 480}, "10.0 ms", "Click to edit"},
	} {
		state.Nodes[id] = c.node
		r.Receive(state)
		s := rack.strips[channel.ID].chain.slots[id]
		if s.badge.Text() != c.badge || !strings.Contains(s.Hint, c.hint) {
			t.Errorf("%+v shows as %q, with the hint %q", c.node, s.badge.Text(), s.Hint)
		}
	}
}
