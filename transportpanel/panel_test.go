package transportpanel

import (
	"slices"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/test"

	"tutti/nodes"
)

func TestButtonsAndKeysSendTheNodesEvents(t *testing.T) {
	test.NewTempApp(t)
	p := New()
	var sent []nodes.Event
	p.OnEvent = func(e nodes.Event) { sent = append(sent, e) }
	press := &desktop.MouseEvent{Button: desktop.MouseButtonPrimary}
	p.play.MouseDown(press)
	test.Tap(p.play) // the release
	p.record.MouseDown(press)
	p.rewind.MouseDown(press)
	for _, key := range []fyne.KeyName{fyne.KeySpace, fyne.KeyR, fyne.KeyA, fyne.KeyHome} {
		p.Key(key)
	}
	if !slices.Equal(sent, []nodes.Event{1, 2, 3, 1, 2, 3}) {
		t.Error(sent)
	}
}

func TestItShowsBarsAndTime(t *testing.T) {
	test.NewTempApp(t)
	p := New()
	for _, c := range []struct {
		beat     nodes.Beats
		by, want string
	}{{0, "", "1.1 0:00.0 playing"}, {4.5, "Remote", "2.4 0:02.2 by Remote"}, {-3, "", "-1.1 -0:01.5 counting in"}, {7500, "", "2501.1 1:02:30.0 playing"}} {
		p.SetState(State{Sync: nodes.Sync{Rate: 48000, Metre: nodes.Metre{Count: 6, Unit: 8}, Playing: true, Beat: c.beat, Position: nodes.Frames(c.beat * 24000)}, DrivenBy: c.by})
		if got := p.beat.Text() + " " + p.clock.Text() + " " + p.note.Text(); got != c.want {
			t.Errorf("%q, want %q", got, c.want)
		}
	}
}
