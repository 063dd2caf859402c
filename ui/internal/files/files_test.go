package files

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"fyne.io/fyne/v2/test"
	"fyne.io/fyne/v2/widget"

	"tutti/engine"
	"tutti/engine/control"
	. "tutti/internal/testkit"
	"tutti/nodes/builtin"
	"tutti/ui/internal/uitest"
)

func play(t *testing.T, channels string) (*uitest.Rig, *Files) {
	r := uitest.New(t)
	f := New(r.Kit, nil)
	path := File(t, r.Home, "gig/set.json", `{"version": 1, "channels": [`+channels+`]}`)
	r.Play(func(ctx context.Context) error {
		return engine.Serve(ctx, engine.Options{Library: builtin.Catalog(), Session: path, Audio: control.Audio{Backend: "null"}})
	})
	return r, f
}

func TestOneDialogListsWhatIsMissingAndClosesWhenAllIsFound(t *testing.T) {
	r, f := play(t, `{"name": "A", "nodes": [{"type": "player", "params": {"file": "/gone/a.wav"}}]},
		{"name": "B", "nodes": [{"type": "player", "params": {"file": "/gone/b.wav"}}]}`)
	for _, name := range []string{"a.wav", "b.wav"} {
		uitest.Find(r, func(l *widget.Label) bool { return l.Text == name })
		WriteWAV(t, r.Home, name, 48000, Noise(900, 0.1, 1))
	}
	f.missing.replace("/gone/a.wav", filepath.Join(r.Home, "a.wav"))
	r.Until("the dialog has closed, and both play", func() bool {
		state := r.State.Nodes[r.Channel(1).Nodes[0].ID]
		return r.Window.Canvas().Overlays().Top() == nil && !state.Loading && state.Fault == ""
	})
	if !f.MissingItem().Disabled || !r.State.Unsaved {
		t.Error("it still misses something, or has nothing to save")
	}
}

func TestASaveOverAnothersAsksAndTheirVersionCanBeOpened(t *testing.T) {
	r, f := play(t, `{"name": "Ours", "nodes": [{"type": "eq"}]}`)
	File(t, r.Home, "gig/set.json", `{"version": 1, "channels": [{"name": "Theirs"}]}`)
	r.Pick(f.TakeFormatItem().ChildMenu.Items, "24-bit FLAC")
	r.Until("it is edited", func() bool { return r.State.Unsaved })
	f.Save()
	r.Answer("Replace it")
	r.Until("it is saved", func() bool { return !r.State.Unsaved })
	if text, _ := os.ReadFile(r.State.Path); !strings.Contains(string(text), "Ours") || !strings.Contains(string(text), `"flac"`) {
		t.Errorf("the file holds %s", text)
	}
	f.ChooseBackup()
	test.Tap(uitest.Find(r, func(b *widget.Button) bool { return strings.Contains(b.Text, ":") }))
	r.Until("their version is open", func() bool { return r.Channel(0).Name == "Theirs" && r.State.Unsaved })
}
