package footer

import (
	"errors"
	"testing"

	"tutti/engine/control"
	"tutti/ui/internal/uitest"
)

func TestLoadingShowsItsProgressBesideAWarning(t *testing.T) {
	r := uitest.New(t)
	f := New(r.Kit)
	r.Show(f, 1280, 26)
	r.Warn(errors.New("the disk is full"))
	state := uitest.OneNode(control.NodeState{Loading: true})
	state.Loading = control.Progress{Done: 3, Total: 12}
	r.Receive(state)
	bar := f.loading
	if !bar.Visible() || bar.label.Text() != "Loading: 3 of 12 nodes ready" || bar.filled.Size().Width != progressWidth/4 {
		t.Errorf("%q, filled to %g", bar.label.Text(), bar.filled.Size().Width)
	}
	if f.message.Text() != "the disk is full" || f.message.Position().X < bar.Position().X+progressWidth {
		t.Errorf("%q is at %g", f.message.Text(), f.message.Position().X)
	}
	r.Receive(uitest.OneNode(control.NodeState{}))
	if bar.Visible() || f.message.Position().X > progressWidth {
		t.Error("the bar outlasts the loading")
	}
}

func TestAWarningOutlastsGoodNews(t *testing.T) {
	r := uitest.New(t)
	f := New(r.Kit)
	r.Warn(errors.New("the disk is full"))
	r.Say("saved")
	if f.message.Text() != "the disk is full" || !f.alarm.Visible() || len(f.history) != 2 {
		t.Errorf("%q, of %q", f.message.Text(), f.history)
	}
}
