package footer

import (
	"path/filepath"
	"strings"
	"testing"

	"tutti/engine/control"
	"tutti/ui/internal/uitest"
)

func TestTheTimeLeftFollowsTheDiskAndTheArmedChannels(t *testing.T) {
	r := uitest.New(t)
	f := New(r.Kit)
	r.Show(f, 1000, 24)
	receive := func(dir string, bytes int64) {
		state := uitest.OneNode(control.NodeState{})
		state.Takes, state.TakeBytes = dir, bytes
		r.Receive(state)
	}
	receive(filepath.Join(r.Home, "not", "there", "yet"), 384000)
	r.Until("it has asked the real disk", func() bool { return strings.HasPrefix(f.room.label.Text(), "Room to record") })

	f.room.measure = func(string) (uint64, error) { return 384000 * 5400, nil }
	for bytes, want := range map[int64]string{384000: "1 h 30 min", 4 * 384000: "22 min", 200 * 384000: "27 s"} {
		receive(r.Home, bytes)
		r.Until("it shows "+want, func() bool { return f.room.label.Text() == "Room to record "+want })
	}
}
