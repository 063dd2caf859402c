package display

import (
	"testing"

	"fyne.io/fyne/v2/test"

	"tutti/ui/internal/model"
)

func TestTheMonitorListsTheNewestMessageFirst(t *testing.T) {
	r := newRig(t)
	r.AddChannel("Keys", model.Command("add", 0, "midimonitor"))
	v := show[*lineView](r, r.UntilSelected("midimonitor"))
	r.Do("note", r.Channel(5).ID, "60", "100")
	r.Do("note", r.Channel(5).ID, "60", "0")
	r.Until("it shows both", func() bool {
		return v.rows[0][2].Text() == "Note off C4 (60)" && v.rows[1][1].Text() == "Ch. 1" && v.caption.Text() == "Messages: 2"
	})
	test.Tap(v.buttons[0])
	r.Until("it is empty", func() bool { return v.rows[0][2].Text() == "" })
}
