package display

import (
	"os"
	"path/filepath"
	"testing"

	. "tutti/internal/testkit"
	"tutti/ui/internal/model"
	"tutti/ui/internal/uitest"
)

func TestALoopIsStoppedAndSavedFromItsPanel(t *testing.T) {
	r := newRig(t)
	r.AddChannel("Loop", model.Command("add", 0, "looper"))
	n := r.UntilSelected("looper")
	v := show[*nodeView](r, n)
	if len(v.row) != 12 {
		t.Errorf("it has %d buttons", len(v.row))
	}
	r.Do("loadloop", n.ID, WriteWAV(t, r.Home, "riff.wav", 48000, Sine(96000, 100, 48000, 0.5)))
	r.Until("it shows the file", func() bool { return len(v.wave.peaks) > 0 })
	stop := r.Button("Stop")
	uitest.Press(stop, 0, 0)
	r.Until("it is stopped", stop.On)

	r.Do("save", 0, filepath.Join(r.Home, "gig.json"))
	r.Until("the session has a file", func() bool { return r.State.Path != "" })
	r.Button("Save…").OnTap()
	r.Answer("Save")
	r.Until("the loop is written beside it", func() bool {
		_, err := os.Stat(filepath.Join(r.Home, "gig.wav"))
		return err == nil
	})
}
